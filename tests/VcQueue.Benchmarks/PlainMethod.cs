using Google.OrTools.Graph;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Benchmarks;

/// <summary>One decision by the plain method: an OR-Tools min-cost flow for each position of the switch.</summary>
internal sealed class PlainMethod
{
    // Solving every position of a large graph would take minutes for one decision, so evenly spaced ones stand for the rest.
    private const double ElementsTimesPositions = 200_000;
    private const double CostOfTheBenefit = 1e9;

    private readonly List<(int From, int To, long Units, long Cost)> _arcs = [];
    private readonly int _nodes;
    private readonly int _vms;
    private readonly int _positions;

    public PlainMethod(Engine engine, RequestCluster request, bool overbooks)
    {
        var graph = engine.Topology;
        (_nodes, _vms) = (graph.Nodes.Count, request.Vms);
        _positions = Math.Clamp((int)(ElementsTimesPositions / graph.ElementCount), 1, _nodes);
        for (var element = 0; element < graph.ElementCount; element++)
        {
            var (state, demand) = (engine.StateOf(element), graph.IsNode(element) ? request.Compute : request.Bandwidth);
            var units = Math.Min(_vms, (state.Capacity - (overbooks ? 0 : state.Load)) / demand);
            var cost = (long)(Math.Min(2, demand * state.Price / request.Benefit) * CostOfTheBenefit);
            if (units > 0 && graph.IsNode(element))
            {
                _arcs.Add((_nodes, element, units, cost));
            }
            else if (units > 0)
            {
                var (source, target) = graph.EndsOf(element);
                _arcs.AddRange((source, target, units, cost), (target, source, units, cost));
            }
        }
    }

    /// <summary>The share of a whole decision that <see cref="Solve"/> does.</summary>
    public double Share => (double)_positions / _nodes;

    public MinCostFlow Load()
    {
        var flow = new MinCostFlow();
        _arcs.ForEach(arc => flow.AddArcWithCapacityAndUnitCost(arc.From, arc.To, arc.Units, arc.Cost));
        flow.SetNodeSupply(_nodes, _vms);
        return flow;
    }

    public long Solve(MinCostFlow flow)
    {
        var best = long.MaxValue;
        for (var step = 0; step < _positions; step++)
        {
            var position = (int)((step + 0.5) / Share);
            flow.SetNodeSupply(position, -_vms);
            best = flow.Solve() == MinCostFlowBase.Status.OPTIMAL ? Math.Min(best, flow.OptimalCost()) : best;
            flow.SetNodeSupply(position, 0);
        }

        return best;
    }
}
