namespace VcQueue.Core;

/// <summary>
/// The wiring, with its dead ends folded away. A <i>leaf</i> is a node with one link, to a node with more; every other node
/// is a <i>hub</i>. No path passes through a leaf, so searches run on the hubs alone, and a leaf is just an offer of slots
/// at its hub. In a datacenter that takes most of the nodes out of the graph.
/// </summary>
internal sealed class Skeleton
{
    public Skeleton(Topology topology)
    {
        var nodes = topology.Nodes.Count;
        var incident = Enumerable.Range(0, nodes).Select(_ => new List<(int To, int Link)>()).ToArray();
        for (var link = nodes; link < topology.ElementCount; link++)
        {
            var (source, target) = topology.EndsOf(link);
            incident[source].Add((target, link));
            incident[target].Add((source, link));
        }

        bool IsLeaf(int node) => incident[node] is [var only] && incident[only.To].Count > 1;

        HubNode = [.. Enumerable.Range(0, nodes).Where(node => !IsLeaf(node))];
        var hubOf = new int[nodes];
        foreach (var (hub, node) in HubNode.Index())
        {
            hubOf[node] = hub;
        }

        List<Leaf> leaves = [];
        List<int> heads = [], links = [];
        (FirstLeaf, FirstArc) = (new int[Hubs + 1], new int[Hubs + 1]);
        foreach (var (hub, node) in HubNode.Index())
        {
            foreach (var (to, link) in incident[node])
            {
                if (IsLeaf(to))
                {
                    leaves.Add(new Leaf(to, link, hub));
                }
                else
                {
                    heads.Add(hubOf[to]);
                    links.Add(link);
                }
            }

            (FirstLeaf[hub + 1], FirstArc[hub + 1]) = (leaves.Count, heads.Count);
        }

        (Elements, Leaves, ArcHead, ArcLink) = (topology.ElementCount, [.. leaves], [.. heads], [.. links]);
        ArcTwin = PairUp(ArcLink, Elements);
    }

    public int Elements { get; }

    public int Hubs => HubNode.Length;

    /// <summary>Each hub's element number.</summary>
    public int[] HubNode { get; }

    /// <summary>The leaves, grouped by hub: those of hub h are from FirstLeaf[h] up to FirstLeaf[h + 1].</summary>
    public Leaf[] Leaves { get; }

    public int[] FirstLeaf { get; }

    /// <summary>A link between hubs is two arcs. Those out of hub h are from FirstArc[h] up to FirstArc[h + 1].</summary>
    public int[] FirstArc { get; }

    public int[] ArcHead { get; }

    public int[] ArcLink { get; }

    /// <summary>The arc of the same link in the other direction.</summary>
    public int[] ArcTwin { get; }

    private static int[] PairUp(int[] arcLink, int elements)
    {
        var arcSum = new int[elements];
        foreach (var (arc, link) in arcLink.Index())
        {
            arcSum[link] += arc;
        }

        return [.. arcLink.Select((link, arc) => arcSum[link] - arc)];
    }
}

/// <summary>A leaf's node and link, as element numbers, and its hub.</summary>
internal readonly record struct Leaf(int Node, int Link, int Hub);
