using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>What a new journal starts with, and how much of that an existing journal must agree with.</summary>
/// <param name="Topology">The topology, before any change by a command.</param>
/// <param name="Options">How to decide.</param>
public sealed record SubstrateSetup(Topology Topology, EngineOptions Options)
{
    public TopologySource TopologySource { get; init; }

    /// <summary>Puts the options that the operator gave over the journal's own. By default all of <see cref="Options"/> count.</summary>
    public Func<EngineOptions, EngineOptions>? GivenOptions { get; init; }
}

/// <summary>Where a topology came from, which says what it means if the journal has another.</summary>
public enum TopologySource
{
    /// <summary>A generator or a program made it. A difference is a mistake.</summary>
    Exact,

    /// <summary>It was read from a file. An earlier release may have read the same file differently.</summary>
    File,

    /// <summary>None was given, and it serves only a new journal.</summary>
    Default,
}
