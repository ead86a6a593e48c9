using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>How a substrate's hardware differs from the topology that it started with.</summary>
/// <param name="Nodes">The nodes that were added or changed.</param>
/// <param name="Links">The links that were added or changed.</param>
/// <param name="Closed">The elements that take no new use.</param>
public sealed record HardwareChanges(IReadOnlyList<Node> Nodes, IReadOnlyList<Link> Links, IReadOnlyList<ClosedElement> Closed);

/// <summary>An element that takes no new use.</summary>
/// <param name="Kind">Node or link.</param>
/// <param name="Id">Its id.</param>
/// <param name="Drained">It was drained, or failed.</param>
/// <param name="Squeezed">Its capacity was set below its load, and the load is still above it.</param>
public sealed record ClosedElement(ElementKind Kind, string Id, bool Drained, bool Squeezed)
{
    /// <summary>It failed, and so cannot even keep what it holds.</summary>
    public bool Failed { get; init; }
}

/// <summary>Derives one topology from another. Elements are never removed, and keep their order.</summary>
internal static class Hardware
{
    /// <exception cref="TopologyException">The result would not be a valid topology.</exception>
    public static Topology Extend(Topology topology, IReadOnlyList<Node> nodes, IReadOnlyList<Link> links)
    {
        if (nodes.Count + links.Count == 0)
        {
            return topology;
        }

        return new Topology(
            Upsert(topology.Nodes, nodes, node => topology.FindNode(node.Id)),
            Upsert(topology.Links, links, link => topology.FindLink(link.Id) - topology.Nodes.Count));
    }

    public static Topology WithCapacities(Ledger ledger) => new(ledger.Graph, ledger.Capacity);

    public static HardwareChanges ChangesSince(Topology original, Topology current, Ledger ledger) => new(
        Changed(original.Nodes, current.Nodes),
        Changed(original.Links, current.Links),
        [
            .. Enumerable.Range(0, ledger.Count)
                .Where(element => ledger.IsDrained(element) || ledger.IsSqueezed(element))
                .Select(element => new ClosedElement(
                    ElementState.KindOf(ledger.Graph, element),
                    ledger.Graph.IdOf(element),
                    ledger.IsDrained(element),
                    ledger.IsSqueezed(element))),
        ]);

    public static void RestoreClosures(HardwareChanges changes, Ledger ledger)
    {
        foreach (var (kind, id, drained, squeezed) in changes.Closed)
        {
            var element = (kind == ElementKind.Node ? ledger.Graph.FindNode(id) : ledger.Graph.FindLink(id))
                ?? throw new InvalidDataException($"The snapshot closes '{id}', which does not exist.");
            ledger.SetDrained(element, drained);
            ledger.SetSqueezed(element, squeezed);
        }
    }

    /// <summary>Lowers the ledger's capacities to the extended topology's, as <c>set-capacity</c> would.</summary>
    public static void SqueezeShrunk(Topology extended, Ledger ledger)
    {
        var addedNodes = extended.Nodes.Count - ledger.Graph.Nodes.Count;
        for (var element = 0; element < ledger.Count; element++)
        {
            var capacity = extended.CapacityOf(ledger.Graph.IsNode(element) ? element : element + addedNodes);
            if (capacity < ledger.Capacity(element) && ledger.Load(element) > capacity)
            {
                ledger.SetCapacity(element, capacity);
            }
        }
    }

    private static List<T> Upsert<T>(IReadOnlyList<T> existing, IReadOnlyList<T> given, Func<T, int?> indexOf)
    {
        List<T> all = [.. existing];
        foreach (var item in given)
        {
            if (indexOf(item) is { } index)
            {
                all[index] = item;
            }
            else
            {
                all.Add(item);
            }
        }

        return all;
    }

    private static T[] Changed<T>(IReadOnlyList<T> original, IReadOnlyList<T> current)
        where T : IEquatable<T> => [.. current.Where((item, index) => index >= original.Count || !item.Equals(original[index]))];
}
