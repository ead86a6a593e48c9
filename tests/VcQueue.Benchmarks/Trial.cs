using System.Diagnostics;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Benchmarks;

/// <summary>A scenario made ready: the state in which its timed part starts, and some of the states that it passes through.</summary>
internal sealed class Trial
{
    private const int SampledStates = 16;

    private static readonly Dictionary<string, Trial> Prepared = [];

    private readonly Topology _topology;
    private readonly EngineOptions _options;
    private readonly EngineSnapshot _start;
    private readonly RequestCluster[] _timed;
    private readonly long[] _ticks;

    private Trial(Scenario scenario)
    {
        _topology = scenario.Build();
        _options =
            new EngineOptions { Algorithm = scenario.Algorithm, Horizon = scenario.Shapes.MeanDuration is null ? scenario.Timed : null };
        RequestCluster[] requests = [.. scenario.Workload.Requests()];
        (_timed, _ticks) = (requests[^scenario.Timed..], new long[scenario.Timed]);
        var engine = new Engine(_topology, _options);
        Array.ForEach(requests[..^scenario.Timed], request => engine.Apply(request, request.At ?? 0));
        _start = engine.Snapshot();

        var overbooks = scenario.Algorithm == Algorithm.Covce || scenario.Algorithm == Algorithm.Gvop;
        var stride = _timed.Length / SampledStates;
        foreach (var (index, request) in _timed.Index())
        {
            if (index % stride == stride / 2)
            {
                engine.Expire(request.At ?? 0);
                Questions.Add(new PlainMethod(engine, request, overbooks));
            }

            engine.Apply(request, request.At ?? 0);
        }

        var metrics = engine.Measure();
        (Fill, AcceptedShare) =
            (metrics.Nodes.Load / metrics.Nodes.Capacity, (double)(metrics.Tally.Accepted - _start.Tally.Accepted) / _timed.Length);
    }

    public List<PlainMethod> Questions { get; } = [];

    public double Fill { get; }

    public double AcceptedShare { get; }

    /// <summary>Of the latest run.</summary>
    public double P99Seconds => (double)_ticks.Order().ElementAt(_ticks.Length * 99 / 100) / Stopwatch.Frequency;

    public static Trial Of(Scenario scenario) =>
        Prepared.TryGetValue(scenario.Name, out var trial) ? trial : Prepared[scenario.Name] = new Trial(scenario);

    public Engine NewEngine() => new(_topology, _options, _start);

    /// <summary>Every timed request, with the expiries that come before it.</summary>
    public void Run(Engine engine)
    {
        var before = Stopwatch.GetTimestamp();
        for (var index = 0; index < _timed.Length; index++)
        {
            engine.Apply(_timed[index], _timed[index].At ?? 0);
            var after = Stopwatch.GetTimestamp();
            (_ticks[index], before) = (after - before, after);
        }
    }

    /// <summary>Bytes for each request of the stream's second half: all that was allocated, and what its results still hold.</summary>
    public (double Allocated, double Kept) MeasureAllocation()
    {
        var (engine, half) = (NewEngine(), _timed.Length / 2);
        Array.ForEach(_timed[..half], request => engine.Apply(request, request.At ?? 0));
        var (results, liveAtStart) = (new Outcome[half], engine.Snapshot());
        var (live, allocated) = (GC.GetTotalMemory(forceFullCollection: true), GC.GetAllocatedBytesForCurrentThread());
        for (var index = 0; index < half; index++)
        {
            results[index] = engine.Apply(_timed[half + index], _timed[half + index].At ?? 0);
        }

        allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        live = GC.GetTotalMemory(forceFullCollection: true) - live;
        GC.KeepAlive((engine, results, liveAtStart));
        return ((double)allocated / half, (double)live / half);
    }
}
