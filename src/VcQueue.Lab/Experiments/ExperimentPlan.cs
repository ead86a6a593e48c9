using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>One stream of a scenario. Its commands are made when they are needed, so that not all streams are held at once.</summary>
/// <param name="Seed">Null for a file.</param>
internal sealed record StreamSource(long? Seed, Func<IReadOnlyList<Command>> Commands);

/// <summary>Streams of one workload on one topology.</summary>
/// <param name="Workload">The name of a pattern or a file.</param>
internal sealed record Scenario(string TopologyName, Topology Topology, string Workload, IReadOnlyList<StreamSource> Streams);

/// <summary>Every algorithm is run on every stream of every scenario.</summary>
internal sealed record ExperimentPlan(IReadOnlyList<Scenario> Scenarios, IReadOnlyList<Algorithm> Algorithms)
{
    /// <summary>For every engine. With no horizon here, a stream in which nothing departs gives its own length.</summary>
    public EngineOptions Options { get; init; } = new();

    /// <summary>How long the upper bound of one stream may take; null for no bounds.</summary>
    public TimeSpan? BoundTimeLimit { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    public int Runs => Scenarios.Sum(scenario => scenario.Streams.Count) * Algorithms.Count;

    public int Bounds => BoundTimeLimit is null ? 0 : Scenarios.Sum(scenario => scenario.Streams.Count);
}
