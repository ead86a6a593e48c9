namespace VcQueue.Core;

/// <summary>A node's link to a hub. The node and the link are element numbers.</summary>
internal readonly record struct Leaf(int Node, int Link, int Hub);

/// <summary>
/// The wiring, with its dead ends and its chains folded away, which in a datacenter is most of the nodes.
/// </summary>
/// <remarks>
/// A <i>leaf</i> has one link. No path passes through it, so it is only an offer of slots at its neighbour. A <i>relay</i> has
/// two links. For a request that finds no slot on it, it is only a longer edge between its neighbours; for one that can use
/// just one of its links, a leaf. Every other node is a <i>hub</i>, as is each neighbour of a leaf or a relay. Searches run on
/// the hubs, and on the few relays that a request needs as hubs.
/// </remarks>
internal sealed class Skeleton
{
    public Skeleton(Topology topology)
    {
        var incident = IncidentLinks(topology);
        var all = Enumerable.Range(0, incident.Length).ToArray();
        var isLeaf = Array.ConvertAll(incident, links => links is [var only] && incident[only.To].Count > 1);
        var isRelay = new bool[all.Length];
        foreach (var node in all)
        {
            isRelay[node] = incident[node] is [var left, var right]
                && left.To != right.To && !incident[node].Exists(next => isLeaf[next.To] || isRelay[next.To]);
        }

        var relays = Array.FindAll(all, node => isRelay[node]);
        NodeOf = [.. all.Where(node => !isLeaf[node] && !isRelay[node]), .. relays];
        var hubOf = new int[all.Length];
        foreach (var (hub, node) in NodeOf.Index())
        {
            hubOf[node] = hub;
        }

        IEnumerable<Leaf> AsLeaves(int node) => incident[node].Select(next => new Leaf(node, next.Link, hubOf[next.To]));
        Leaf[] ports = [.. relays.SelectMany(AsLeaves)];
        Leaves = [.. all.Where(node => isLeaf[node]).SelectMany(AsLeaves), .. ports];
        (Elements, Relays, FixedHubs, FixedLeaves) =
            (topology.ElementCount, relays.Length, Hubs - relays.Length, Leaves.Length - ports.Length);
        DirectLinks =
        [
            .. Enumerable.Range(all.Length, topology.Links.Count)
                .Where(link => topology.EndsOf(link) is var (a, b) && !(isLeaf[a] || isLeaf[b] || isRelay[a] || isRelay[b])),
        ];
        ArcTail =
        [
            .. DirectLinks.Select(topology.EndsOf).SelectMany(ends => new[] { hubOf[ends.Source], hubOf[ends.Target] }),
            .. ports.Select(port => port.Hub),
            .. ports.SelectMany(port => new[] { port.Hub, hubOf[port.Node] }),
        ];
    }

    public int Elements { get; }

    /// <summary>The fixed hubs come first, and then a number for each relay.</summary>
    public int Hubs => NodeOf.Length;

    public int FixedHubs { get; }

    public int Relays { get; }

    /// <summary>Each hub's element number.</summary>
    public int[] NodeOf { get; }

    /// <summary>The fixed leaves come first, and then each relay twice: as the leaf it is with just one link or the other.</summary>
    public Leaf[] Leaves { get; }

    public int FixedLeaves { get; }

    /// <summary>
    /// The links between fixed hubs. They are the first edges; then comes one through each relay, then each relay's two links.
    /// </summary>
    public int[] DirectLinks { get; }

    /// <summary>Edge e is the arcs 2e and 2e + 1, one in each direction.</summary>
    public int[] ArcTail { get; }

    public static int TwinOf(int arc) => arc ^ 1;

    public int HeadOf(int arc) => ArcTail[TwinOf(arc)];

    public int EdgeThrough(int relay) => DirectLinks.Length + relay;

    public int FirstEdgeTo(int relay) => DirectLinks.Length + Relays + (2 * relay);

    public int FirstLeafOf(int relay) => FixedLeaves + (2 * relay);

    /// <summary>The link on which an arc leaves its tail, and the node at that link's other end.</summary>
    public (int Link, int Node) FirstStepOf(int arc)
    {
        if (arc < 2 * EdgeThrough(0))
        {
            return (DirectLinks[arc / 2], NodeOf[HeadOf(arc)]);
        }

        if (arc >= 2 * FirstEdgeTo(0))
        {
            return (Leaves[FixedLeaves + (arc / 2) - FirstEdgeTo(0)].Link, NodeOf[HeadOf(arc)]);
        }

        var port = Leaves[FixedLeaves + arc - (2 * EdgeThrough(0))];
        return (port.Link, port.Node);
    }

    /// <summary>Where each hub's items start in one array, given the hub of every item there can be.</summary>
    public int[] StartsOf(IEnumerable<int> hubOfEach)
    {
        var starts = new int[Hubs + 1];
        foreach (var hub in hubOfEach)
        {
            starts[hub + 1]++;
        }

        for (var hub = 0; hub < Hubs; hub++)
        {
            starts[hub + 1] += starts[hub];
        }

        return starts;
    }

    private static List<(int To, int Link)>[] IncidentLinks(Topology topology)
    {
        var incident = topology.Nodes.Select(_ => new List<(int To, int Link)>()).ToArray();
        for (var link = incident.Length; link < topology.ElementCount; link++)
        {
            var (source, target) = topology.EndsOf(link);
            incident[source].Add((target, link));
            incident[target].Add((source, link));
        }

        return incident;
    }
}
