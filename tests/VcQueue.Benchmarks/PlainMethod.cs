using System.Diagnostics;
using Google.OrTools.Graph;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Benchmarks;

/// <summary>One decision by the plain method: an OR-Tools min-cost flow for each position of the switch.</summary>
internal sealed class PlainMethod
{
    // Solving every position of a large graph would take minutes for one decision, so evenly spaced ones stand for the rest.
    private const double ElementsTimesPositions = 100_000;
    private const double CostOfTheBenefit = 1e9;

    private readonly List<(int From, int To, long Units, long Cost)> _arcs = [];
    private readonly int _nodes;
    private readonly int _vms;
    private readonly int _positions;

    public PlainMethod(Engine engine, RequestCluster request)
    {
        var graph = engine.Graph;
        (_nodes, _vms) = (graph.Nodes.Count, request.Vms);
        _positions = Math.Clamp((int)(ElementsTimesPositions / graph.ElementCount), 2, _nodes);
        for (var element = 0; element < graph.ElementCount; element++)
        {
            var (state, demand) = (engine.StateOf(element), graph.IsNode(element) ? request.Compute : request.Bandwidth);
            var units = Math.Min(_vms, (state.Capacity - state.Load) / demand);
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

    /// <summary>How long all positions would take. Loading the graph does not count.</summary>
    public double Seconds()
    {
        using var flow = new MinCostFlow();
        _arcs.ForEach(arc => flow.AddArcWithCapacityAndUnitCost(arc.From, arc.To, arc.Units, arc.Cost));
        flow.SetNodeSupply(_nodes, _vms);
        var (clock, stride) = (Stopwatch.StartNew(), (double)_nodes / _positions);
        for (var step = 0; step < _positions; step++)
        {
            var position = (int)((step + 0.5) * stride);
            flow.SetNodeSupply(position, -_vms);
            flow.Solve();
            flow.SetNodeSupply(position, 0);
        }

        return clock.Elapsed.TotalSeconds * stride;
    }
}
