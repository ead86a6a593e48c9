using System.Diagnostics;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>One cell of the scorecard: some streams on one topology, and the horizon that <c>adaptive</c> is told.</summary>
internal sealed record Trial(Topology Topology, EngineOptions Options, IEnumerable<IReadOnlyList<Command>> Streams, long? Horizon = null)
{
    private const int Timings = 3;

    private static readonly TimeSpan _boundLimit = TimeSpan.FromSeconds(30);

    /// <summary>Summed over the streams.</summary>
    public double Profit(Algorithm algorithm) => Streams.Sum(stream => Decide(NewEngine(algorithm), stream).Measure().Tally.Profit);

    public double Over(Algorithm other) => Profit(Algorithm.Adaptive) / Profit(other);

    public double UpperBound(CancellationToken interrupt)
    {
        var graph = RoutedTopology.GraphOf(Topology, Options);
        var solver = new BoundSolver(graph);
        return Streams.Sum(stream => solver.Solve(OfflineProblem.Of(graph, stream, Options), new Deadline(_boundLimit, interrupt)).Value);
    }

    /// <summary>Mean microseconds per decision on the first stream. The two take turns, and each keeps its best pass.</summary>
    public (double Adaptive, double Greedy) Time()
    {
        var stream = Streams.First();
        var passes = Enumerable.Range(0, Timings)
            .Select(_ => (Adaptive: Pass(Algorithm.Adaptive), Greedy: Pass(Algorithm.Greedy))).ToList();
        return (passes.Min(pass => pass.Adaptive), passes.Min(pass => pass.Greedy));

        double Pass(Algorithm algorithm)
        {
            var (engine, start) = (NewEngine(algorithm), Stopwatch.GetTimestamp());
            Decide(engine, stream);
            return Stopwatch.GetElapsedTime(start).TotalMicroseconds / stream.Count;
        }
    }

    private static Engine Decide(Engine engine, IReadOnlyList<Command> stream)
    {
        var time = 0.0;
        foreach (var command in stream)
        {
            engine.Apply(command, time = Math.Max(time, command.At ?? time));
        }

        return engine;
    }

    private Engine NewEngine(Algorithm algorithm) => new(Topology, Options with { Algorithm = algorithm, Horizon = Horizon });
}
