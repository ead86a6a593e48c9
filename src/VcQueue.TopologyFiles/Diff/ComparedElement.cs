using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads;

/// <summary>A node or link of one of the topologies that are compared.</summary>
internal readonly record struct ComparedElement(Topology Graph, int Index)
{
    public string? Node => Graph.IsNode(Index) ? Graph.IdOf(Index) : null;

    public string? Link => Graph.IsNode(Index) ? null : Graph.IdOf(Index);

    public long Capacity => Graph.CapacityOf(Index);

    public double Cost => Graph.CostOf(Index);

    public Node? Machine => Graph.IsNode(Index) ? Graph.Nodes[Index] : null;

    public bool Drained => Machine is { Drained: true };

    public bool IsLike(ComparedElement other) => HasTraitsOf(other) && (Capacity, Drained) == (other.Capacity, other.Drained);

    /// <summary>Whether the two agree in all that only an <c>extend</c> can change.</summary>
    public bool HasTraitsOf(ComparedElement other) => Cost == other.Cost && Same(Machine?.Resources, other.Machine?.Resources)
        && Same(Machine?.Devices, other.Machine?.Devices) && Same(Machine?.Labels, other.Machine?.Labels);

    // A node keeps what an extend leaves out, so resources or labels that it once had are cleared with an empty map.
    public Extend AsExtension(IReadOnlyList<Topology> history)
    {
        if (Machine is not { } node)
        {
            return new Extend("", [], [Graph.Links[Index - Graph.Nodes.Count]]);
        }

        var earlier = history.Select(graph => graph.FindNode(node.Id) is { } index ? graph.Nodes[index] : node).ToList();
        var resources = node.Resources ?? (earlier.Exists(old => old.Resources is not null) ? new Dictionary<string, long>() : null);
        var labels = node.Labels ?? (earlier.Exists(old => old.Labels is not null) ? new Dictionary<string, string>() : null);
        return new Extend("", [node with { Resources = resources, Labels = labels }], []);
    }

    private static bool Same<T>(IReadOnlyDictionary<string, T>? left, IReadOnlyDictionary<string, T>? right) =>
        (left?.AsEnumerable() ?? []).SequenceEqual(right?.AsEnumerable() ?? []);
}
