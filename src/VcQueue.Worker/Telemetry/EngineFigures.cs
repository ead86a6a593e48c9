using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>A copy of all that the metrics show of the engine, so that decisions wait only for the copying.</summary>
internal sealed class EngineFigures(Engine engine, int elementSeries)
{
    public long Sequence { get; } = engine.Sequence;

    public EngineMetrics Totals { get; } = engine.Measure();

    public ElementState[] MostLoaded { get; } = FindMostLoaded(engine, elementSeries);

    private static ElementState[] FindMostLoaded(Engine engine, int count)
    {
        var top = new PriorityQueue<ElementState, (double Ratio, int Earlier)>();
        for (var element = 0; element < engine.Topology.ElementCount && count > 0; element++)
        {
            if (engine.StateOf(element) is var state && state is { Capacity: 0, Load: 0 })
            {
                continue;
            }

            if (top.Count < count)
            {
                top.Enqueue(state, (state.Ratio, -element));
            }
            else
            {
                top.EnqueueDequeue(state, (state.Ratio, -element));
            }
        }

        return [.. top.UnorderedItems.Select(item => item.Element)];
    }
}
