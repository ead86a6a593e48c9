using System.Globalization;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal;

// The stored shapes are the journal's own, so that a change to a type of the engine cannot change the format unnoticed.
internal sealed record StoredNode(string Id, long Capacity, double Cost)
{
    public static StoredNode Of(Node node) => new(node.Id, node.Capacity, node.Cost);

    public Node ToNode() => new(Id, Capacity, Cost);
}

internal sealed record StoredLink(string Id, string Source, string Target, long Capacity, double Cost)
{
    public static StoredLink Of(Link link) => new(link.Id, link.Source, link.Target, link.Capacity, link.Cost);

    public Link ToLink() => new(Id, Source, Target, Capacity, Cost);
}

/// <summary>The topology that a substrate started with, in the form of a topology file.</summary>
internal sealed record StoredTopology(StoredNode[] Nodes, StoredLink[] Links)
{
    public static StoredTopology Of(Topology topology) =>
        new([.. topology.Nodes.Select(StoredNode.Of)], [.. topology.Links.Select(StoredLink.Of)]);

    public Topology ToTopology() => new(Nodes.Select(node => node.ToNode()), Links.Select(link => link.ToLink()));
}

/// <summary>The options that decided the events after <paramref name="After"/>, until the next change.</summary>
internal sealed record StoredOptions(long After, string Algorithm, double? MaxBenefit, long? Horizon)
{
    public static StoredOptions Of(EngineOptions options, long after) =>
        new(after, options.Algorithm.Name, options.MaxBenefit, options.Horizon);

    public EngineOptions ToOptions() => new()
    {
        Algorithm = Core.Algorithm.Find(Algorithm) ?? throw new JournalMismatchException(
            $"The journal was written with the algorithm '{Algorithm}', which this release does not have. Use a newer release."),
        MaxBenefit = MaxBenefit,
        Horizon = Horizon,
    };

    public string ToFlags() =>
        $"--algorithm {Algorithm}" +
        (MaxBenefit is { } largest ? $" --max-benefit {largest.ToString(CultureInfo.InvariantCulture)}" : "") +
        (Horizon is { } horizon ? $" --horizon {horizon}" : "");
}
