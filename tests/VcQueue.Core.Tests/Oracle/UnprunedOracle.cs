using Google.OrTools.Graph;

namespace VcQueue.Core.Tests;

/// <summary>One OR-Tools min-cost flow for each position, with nothing ruled out. Prices must be whole.</summary>
internal static class UnprunedOracle
{
    private const long HopsBelowOnePrice = 1 << 12;
    private const long PerNewVm = 1L << 38;

    public static Score? Cheapest(Instance instance) => ByPosition(instance).Min();

    public static Score?[] ByPosition(Instance instance)
    {
        var all = Enumerable.Range(0, instance.Graph.Nodes.Count).ToArray();
        var byDomain = instance.DomainsToStayWithin.Select(domain => Solve(instance, all, entrance: null, domain)).ToList();
        return Array.ConvertAll(all, position => instance.Forwards(position)
            ? byDomain.Min(scores => scores[position])
            : instance.NeighboursOf(position).Append(position).Min(neighbour => At(instance, position, neighbour)));
    }

    /// <param name="neighbour">The only one that paths may arrive from.</param>
    public static Score? At(Instance instance, int position, int neighbour) =>
        instance.DomainsToStayWithin.Min(domain => Solve(instance, [position], (position, neighbour), domain)[0]);

    private static Score?[] Solve(Instance instance, int[] positions, (int Position, int Neighbour)? entrance, int? within)
    {
        var (graph, question) = (instance.Graph, instance.Question);
        var (sink, forced) = (graph.Nodes.Count, question.MustStay ? question.Staying.Sum(staying => staying.Vms) : 0);
        var perNewVm = question is { MustStay: false, Staying.Count: > 0 } ? PerNewVm : 0;
        using var flow = new MinCostFlow();
        void Add(int from, int to, long units, long cost) => _ = units > 0 ? flow.AddArcWithCapacityAndUnitCost(from, to, units, cost) : 0;
        for (var link = sink; link < graph.ElementCount; link++)
        {
            var ((source, target), units) = (graph.EndsOf(link), instance.UnitsOn(link));
            foreach (var (from, to) in new[] { (source, target), (target, source) })
            {
                if (from == entrance?.Position ? to == entrance?.Neighbour : instance.Forwards(from))
                {
                    Add(from, to, units, ((long)instance.PathPrice(link) * HopsBelowOnePrice) + 1);
                }
            }
        }

        for (var node = 0; node < sink; node++)
        {
            var (supply, staying) = (question.Supplies[node], instance.StayingOn(node));
            var head = question.Spread is { } spread ? sink + 1 + spread.OfNode[node] : sink;
            var isUsed = question.Spread?.OfNode[node] is not -1 && (within is null || question.Within!.OfNode[node] == within);
            var (slots, stay) =
                (isUsed && question.Allowed?[node] != false ? supply.Slots : 0, isUsed && !question.MustStay ? staying.Slots : 0);
            Add(node, head, slots, ((long)supply.Price * HopsBelowOnePrice) + perNewVm);
            Add(node, head, stay, (long)staying.Price * HopsBelowOnePrice);
            flow.SetNodeSupply(node, question.MustStay ? -staying.Slots : 0);
        }

        for (var domain = 0; domain < question.Spread?.Count; domain++)
        {
            Add(sink + 1 + domain, sink, Math.Max(0, question.MostPerDomain - instance.ForcedIn(domain)), 0);
        }

        flow.SetNodeSupply(sink, forced - question.Vms);
        var forcedPrice = question.MustStay ? question.Staying.Sum(staying => staying.Vms * staying.Price) : 0;
        return Array.ConvertAll<int, Score?>(positions, position =>
        {
            var before = flow.Supply(position);
            flow.SetNodeSupply(position, before + question.Vms);
            var (isSolved, (added, rest)) = (flow.Solve() == MinCostFlowBase.Status.OPTIMAL, Math.DivRem(flow.OptimalCost(), PerNewVm));
            flow.SetNodeSupply(position, before);
            var (price, hops) = Math.DivRem(rest, HopsBelowOnePrice);
            return isSolved ? new(perNewVm == 0 ? question.Vms - forced : (int)added, price + forcedPrice, hops) : null;
        });
    }
}
