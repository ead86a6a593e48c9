namespace VcQueue.Core;

/// <summary>Slots that reach a hub at one cost each: the hub's own, or a leaf's as far as its link has lanes for them.</summary>
/// <param name="Leaf">The leaf, or <see cref="Own"/>.</param>
internal readonly record struct Offer(long Cost, int Units, int Leaf) : IComparable<Offer>
{
    public const int Own = -1;

    public int CompareTo(Offer other) => Cost != other.Cost ? Cost.CompareTo(other.Cost) : Leaf.CompareTo(other.Leaf);
}

/// <summary>A leaf as the place of the logical switch.</summary>
/// <param name="Slots">Its own slots, which then need no lane.</param>
/// <param name="Lanes">The most VMs that can be elsewhere.</param>
internal readonly record struct LeafPosition(int Leaf, int Hub, int Slots, int Lanes, long SlotCost, long LaneCost);

/// <summary>Where one shape's VMs can go, and at what cost.</summary>
internal sealed class Offers(Skeleton skeleton, Stock stock)
{
    private readonly Offer[] _offers = new Offer[skeleton.Hubs + skeleton.Leaves.Length];
    private readonly int[] _first = new int[skeleton.Hubs + 1];
    private readonly bool[] _isSorted = new bool[skeleton.Hubs];
    private readonly int[] _roomyLeaves = new int[skeleton.Leaves.Length + 1];
    private readonly LeafPosition[] _leafPositions = new LeafPosition[skeleton.Leaves.Length];
    private int _leafPositionCount;

    /// <summary>The cost of each hub's cheapest offer.</summary>
    public long[] Cheapest { get; } = new long[skeleton.Hubs];

    public ReadOnlySpan<Offer> All => _offers.AsSpan(0, _first[^1]);

    public ReadOnlySpan<LeafPosition> LeafPositions => _leafPositions.AsSpan(0, _leafPositionCount);

    public ReadOnlySpan<Offer> At(int hub) => _offers.AsSpan(_first[hub].._first[hub + 1]);

    public ReadOnlySpan<Offer> CheapestFirstAt(int hub)
    {
        if (!_isSorted[hub])
        {
            _offers.AsSpan(_first[hub].._first[hub + 1]).Sort();
            _isSorted[hub] = true;
        }

        return At(hub);
    }

    public void Gather(Shape shape, CostScale scale)
    {
        var (vms, bandwidth, compute) = shape;
        var (slotFactor, laneFactor) = (scale.Factor * compute, scale.Factor * bandwidth);
        ReadOnlySpan<Ware> hubs = stock.Hubs, nodes = stock.LeafNodes, links = stock.LeafLinks;
        var (offers, roomy, firstLeaf) = (_offers, RoomyLeaves(compute), skeleton.FirstLeaf);
        int count = 0, next = 0;
        _leafPositionCount = 0;
        Array.Clear(_isSorted);
        for (var hub = 0; hub < hubs.Length; hub++)
        {
            var cheapest = CostScale.Infinite;
            if (hubs[hub].Room >= compute && CostScale.CostOf(hubs[hub].Price, slotFactor) is var cost && cost < scale.Limit)
            {
                offers[count++] = new Offer(cheapest = cost, (int)Math.Min(vms, hubs[hub].Room / compute), Offer.Own);
            }

            for (var end = firstLeaf[hub + 1]; roomy[next] < end; next++)
            {
                var leaf = roomy[next];
                var (slots, slotCost) = ((int)Math.Min(vms, nodes[leaf].Room / compute), CostScale.CostOf(nodes[leaf].Price, slotFactor));
                var lanes = (int)Math.Min(vms, links[leaf].Room / bandwidth);
                var laneCost = CostScale.CostOf(links[leaf].Price, laneFactor) + CostScale.Hop;
                if (lanes > 0 & slotCost + laneCost < scale.Limit)
                {
                    offers[count++] = new Offer(slotCost + laneCost, Math.Min(slots, lanes), leaf);
                    cheapest = Math.Min(cheapest, slotCost + laneCost);
                }

                // With at most half the VMs on a leaf, the switch is no worse off at the hub: the leaf's link then carries
                // the smaller part in place of the larger, and nothing else changes.
                if (2L * slots > vms & (long)slots + lanes >= vms && slotCost < scale.Limit)
                {
                    _leafPositions[_leafPositionCount++] = new LeafPosition(leaf, hub, slots, lanes, slotCost, laneCost);
                }
            }

            (_first[hub + 1], Cheapest[hub]) = (count, cheapest);
        }
    }

    // Whether a leaf has room is a coin toss to the processor, so this pass has no branch on it.
    private int[] RoomyLeaves(long compute)
    {
        var nodes = stock.LeafNodes;
        var (roomy, count) = (_roomyLeaves, 0);
        for (var leaf = 0; leaf < nodes.Length; leaf++)
        {
            roomy[count] = leaf;
            count += nodes[leaf].Room >= compute ? 1 : 0;
        }

        roomy[count] = int.MaxValue;
        return roomy;
    }
}
