using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>The load that an embedding puts on one element.</summary>
/// <param name="Element">The element's number in its <see cref="Topology"/>.</param>
/// <param name="Load">Compute on a node, bandwidth on a link.</param>
public readonly record struct ElementLoad(int Element, long Load);

/// <summary>The loads of one embedding, by element.</summary>
public sealed class Footprint
{
    private readonly ElementLoad[] _loads;
    private readonly int _count;

    private Footprint(ElementLoad[] loads, int count, long nodeLoad, long linkLoad) =>
        (_loads, _count, NodeLoad, LinkLoad) = (loads, count, nodeLoad, linkLoad);

    /// <summary>Each element used, once, in rising order.</summary>
    public ReadOnlySpan<ElementLoad> Loads => _loads.AsSpan(0, _count);

    /// <summary>The compute on all nodes together.</summary>
    public long NodeLoad { get; }

    /// <summary>The bandwidth on all links together.</summary>
    public long LinkLoad { get; }

    /// <summary>The footprint of an embedding whose VMs each have the given compute.</summary>
    /// <exception cref="TopologyException">The embedding uses an element that the topology does not have.</exception>
    public static Footprint Of(Topology topology, Embedding embedding, long compute)
    {
        var (placements, links) = (embedding.Placements, embedding.Links);
        var loads = new ElementLoad[placements.Count + links.Count];
        long nodeLoad = 0, linkLoad = 0;
        for (var index = 0; index < placements.Count; index++)
        {
            var (node, vms, _) = placements[index];
            loads[index] = new(topology.FindNode(node) ?? throw Unknown("node", node), vms * compute);
            nodeLoad += vms * compute;
        }

        for (var index = 0; index < links.Count; index++)
        {
            var (link, bandwidth) = links[index];
            loads[placements.Count + index] = new(topology.FindLink(link) ?? throw Unknown("link", link), bandwidth);
            linkLoad += bandwidth;
        }

        return new Footprint(loads, Merge(loads), nodeLoad, linkLoad);
    }

    private static int Merge(Span<ElementLoad> loads)
    {
        loads.Sort(static (left, right) => left.Element.CompareTo(right.Element));
        var count = 0;
        foreach (var use in loads)
        {
            if (count > 0 && loads[count - 1].Element == use.Element)
            {
                loads[count - 1] = use with { Load = loads[count - 1].Load + use.Load };
            }
            else
            {
                loads[count++] = use;
            }
        }

        return count;
    }

    private static TopologyException Unknown(string kind, string id) => new($"An embedding uses {kind} '{id}', which does not exist.");
}
