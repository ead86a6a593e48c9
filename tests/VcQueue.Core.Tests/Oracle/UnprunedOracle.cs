using Google.OrTools.Graph;

namespace VcQueue.Core.Tests;

/// <summary>One OR-Tools min-cost flow for each position, with nothing ruled out. Prices must be whole.</summary>
internal static class UnprunedOracle
{
    private const long HopsBelowOnePrice = 1 << 12;
    private const long PerNewVm = 1L << 42;

    public static Score? Cheapest(Instance instance) => ByPosition(instance).Min();

    public static Score?[] ByPosition(Instance instance) =>
    [
        .. Enumerable.Range(0, instance.Graph.Nodes.Count).Select(position => instance.Forwards(position)
            ? At(instance, position, neighbour: null)
            : instance.NeighboursOf(position).Append(position).Min(neighbour => At(instance, position, neighbour))),
    ];

    /// <param name="neighbour">If given, the only one that paths may arrive from.</param>
    public static Score? At(Instance instance, int position, int? neighbour) =>
        instance.DomainsToStayWithin.Min(domain => Solve(instance, position, neighbour, domain));

    private static Score? Solve(Instance instance, int position, int? neighbour, int? within)
    {
        var (graph, question) = (instance.Graph, instance.Question);
        var (sink, forced) = (graph.Nodes.Count, question.MustStay ? question.Staying.Sum(staying => staying.Vms) : 0);
        using var flow = new MinCostFlow();
        for (var link = sink; link < graph.ElementCount; link++)
        {
            var (source, target) = graph.EndsOf(link);
            foreach (var (from, to) in new[] { (source, target), (target, source) })
            {
                if (from == position ? neighbour is null || to == neighbour : instance.Forwards(from))
                {
                    flow.AddArcWithCapacityAndUnitCost(from, to, instance.UnitsOn(link), ((long)instance.PathPrice(link) * HopsBelowOnePrice) + 1);
                }
            }
        }

        for (var node = 0; node < sink; node++)
        {
            var (supply, staying) = (question.Supplies[node], instance.StayingOn(node));
            var head = question.Spread is { } spread ? sink + 1 + spread.OfNode[node] : sink;
            var isUsed = question.Spread?.OfNode[node] is not -1 && (within is null || question.Within!.OfNode[node] == within);
            var (slots, stay) = (isUsed && question.Allowed?[node] != false ? supply.Slots : 0, isUsed && !question.MustStay ? staying.Slots : 0);
            flow.AddArcWithCapacityAndUnitCost(node, head, slots, ((long)supply.Price * HopsBelowOnePrice) + PerNewVm);
            flow.AddArcWithCapacityAndUnitCost(node, head, stay, (long)staying.Price * HopsBelowOnePrice);
            flow.SetNodeSupply(node, (node == position ? question.Vms : 0) - (question.MustStay ? staying.Slots : 0));
        }

        for (var domain = 0; domain < question.Spread?.Count; domain++)
        {
            flow.AddArcWithCapacityAndUnitCost(sink + 1 + domain, sink, Math.Max(0, question.MostPerDomain - instance.ForcedIn(domain)), 0);
        }

        flow.SetNodeSupply(sink, forced - question.Vms);
        if (flow.Solve() != MinCostFlowBase.Status.OPTIMAL)
        {
            return null;
        }

        var (added, rest) = Math.DivRem(flow.OptimalCost(), PerNewVm);
        var (price, hops) = Math.DivRem(rest, HopsBelowOnePrice);
        return new((int)added, price + (question.MustStay ? question.Staying.Sum(staying => staying.Vms * staying.Price) : 0), hops);
    }
}
