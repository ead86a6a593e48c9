using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>Finds the cheapest embedding of a virtual cluster, exactly, on any graph, by one min-cost flow per switch position.</summary>
public sealed class EmbeddingOracle(Topology topology)
{
    private readonly long[] _room = new long[topology.ElementCount];
    private readonly double[] _price = new double[topology.ElementCount];

    /// <summary>Says how much of an element may be used, and what a unit of it costs. Both start at 0.</summary>
    public void Set(int element, long room, double unitPrice) => (_room[element], _price[element]) = (room, unitPrice);

    /// <summary>The cheapest embedding that costs less than the budget.</summary>
    public OracleAnswer Cheapest(Shape shape, double budget = double.PositiveInfinity)
    {
        var best = new OracleAnswer(OracleStatus.DoesNotFit, double.PositiveInfinity);
        var bestLoad = 0L;
        for (var position = 0; position < topology.Nodes.Count; position++)
        {
            if (Solve(position, shape) is { } embedding)
            {
                var footprint = Footprint.Of(topology, embedding, shape.Compute);
                var price = footprint.Loads.ToArray().Sum(use => use.Load * _price[use.Element]);
                if ((price, footprint.LinkLoad).CompareTo((best.Price, bestLoad)) < 0)
                {
                    (best, bestLoad) = (new OracleAnswer(OracleStatus.Found, price, embedding), footprint.LinkLoad);
                }
            }
        }

        return best.Status == OracleStatus.DoesNotFit ? new(best.Status) : best.Price < budget ? best : new(OracleStatus.OverBudget);
    }

    private Embedding? Solve(int position, Shape shape)
    {
        var nodes = topology.Nodes.Count;
        var flow = new long[topology.ElementCount];
        for (var vm = 0; vm < shape.Vms; vm++)
        {
            var distance = Enumerable.Repeat((Price: double.PositiveInfinity, Hops: 0), nodes).ToArray();
            var via = new int[nodes];
            distance[position] = (0, 0);
            for (var changed = true; changed;)
            {
                changed = false;
                for (var arc = 2 * nodes; arc < 2 * flow.Length; arc++)
                {
                    var (link, sign) = (arc / 2, arc % 2 == 0 ? 1 : -1);
                    var (source, target) = topology.EndsOf(link);
                    var (from, to) = sign > 0 ? (source, target) : (target, source);
                    var step = flow[link] * sign < 0 ? -1 : 1;
                    var next = (distance[from].Price + (step * Grid(_price[link] * shape.Bandwidth)), distance[from].Hops + step);
                    if (double.IsFinite(next.Item1) && flow[link] * sign < _room[link] / shape.Bandwidth && next.CompareTo(distance[to]) < 0)
                    {
                        (distance[to], via[to], changed) = (next, arc, true);
                    }
                }
            }

            var hosts = Enumerable.Range(0, nodes).Where(node => flow[node] < _room[node] / shape.Compute && double.IsFinite(distance[node].Price));
            if (!hosts.Any())
            {
                return null;
            }

            var at = hosts.MinBy(node => (distance[node].Price + Grid(_price[node] * shape.Compute), distance[node].Hops));
            for (flow[at]++; at != position; at = via[at] % 2 == 0 ? topology.EndsOf(via[at] / 2).Source : topology.EndsOf(via[at] / 2).Target)
            {
                flow[via[at] / 2] += via[at] % 2 == 0 ? 1 : -1;
            }
        }

        var links = Enumerable.Range(nodes, topology.Links.Count).Where(link => flow[link] != 0).ToList();
        List<LinkReservation> reserved = [.. links.Select(link => new LinkReservation(topology.IdOf(link), Math.Abs(flow[link]) * shape.Bandwidth))];
        var placements = new List<Placement>();
        for (var host = 0; host < nodes; host++)
        {
            for (; flow[host] > 0; flow[host]--)
            {
                var path = new List<string>();
                for (var at = host; at != position;)
                {
                    var link = links.First(link => flow[link] != 0 && at == (flow[link] > 0 ? topology.EndsOf(link).Target : topology.EndsOf(link).Source));
                    at = flow[link] > 0 ? topology.EndsOf(link).Source : topology.EndsOf(link).Target;
                    flow[link] -= Math.Sign(flow[link]);
                    path.Add(topology.IdOf(link));
                }

                placements.Add(new Placement(topology.IdOf(host), 1, path));
            }
        }

        return new Embedding(topology.IdOf(position), placements, reserved);
    }

    private static double Grid(double price) => Math.Ceiling(Math.Min(price, 1e6) * (1 << 26));
}
