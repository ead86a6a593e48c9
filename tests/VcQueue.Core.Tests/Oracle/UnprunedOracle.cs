using Google.OrTools.Graph;

namespace VcQueue.Core.Tests;

/// <summary>One OR-Tools min-cost flow for each position, with nothing ruled out. Prices must be whole.</summary>
internal static class UnprunedOracle
{
    private const long LanesBelowOnePriceUnit = 1 << 14;

    public static (double Price, long LinkLoad)? Cheapest(Instance instance) => ByPosition(instance).Min();

    public static (double Price, long LinkLoad)?[] ByPosition(Instance instance)
    {
        var (graph, shape) = instance;
        var source = graph.Nodes.Count;
        using var flow = new MinCostFlow();
        for (var element = 0; element < graph.ElementCount; element++)
        {
            var units = graph.CapacityOf(element) / instance.DemandOn(element);
            var cost = (long)graph.CostOf(element) * instance.DemandOn(element) * LanesBelowOnePriceUnit;
            if (graph.IsNode(element))
            {
                flow.AddArcWithCapacityAndUnitCost(source, element, units, cost);
            }
            else
            {
                var (from, to) = graph.EndsOf(element);
                flow.AddArcWithCapacityAndUnitCost(from, to, units, cost + 1);
                flow.AddArcWithCapacityAndUnitCost(to, from, units, cost + 1);
            }
        }

        flow.SetNodeSupply(source, shape.Vms);
        var results = new (double, long)?[source];
        for (var position = 0; position < source; position++)
        {
            flow.SetNodeSupply(position, -shape.Vms);
            if (flow.Solve() == MinCostFlowBase.Status.OPTIMAL)
            {
                var (price, lanes) = Math.DivRem(flow.OptimalCost(), LanesBelowOnePriceUnit);
                results[position] = (price, lanes * shape.Bandwidth);
            }

            flow.SetNodeSupply(position, 0);
        }

        return results;
    }
}
