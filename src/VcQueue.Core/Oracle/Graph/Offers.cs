using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>Slots that reach a hub at one cost each: the hub's own, or a leaf's as far as its link has lanes for them.</summary>
/// <param name="Leaf">The leaf, or <see cref="Own"/>.</param>
internal readonly record struct Offer(long Cost, int Units, int Leaf, int Hub) : IComparable<Offer>
{
    public const int Own = -1;

    public static Offer None => new(CostScale.Infinite, 0, Own, 0);

    public int CompareTo(Offer other) =>
        Cost != other.Cost ? Cost.CompareTo(other.Cost) : Leaf != other.Leaf ? Leaf - other.Leaf : Hub - other.Hub;
}

/// <summary>A leaf as the place of the logical switch.</summary>
/// <param name="Slots">Its own slots, which then need no lane.</param>
/// <param name="Lanes">The most VMs that can be elsewhere.</param>
internal readonly record struct LeafPosition(int Leaf, int Hub, int Slots, int Lanes, long SlotCost, long LaneCost);

/// <summary>Where one shape's VMs can go, and at what cost.</summary>
internal sealed class Offers(Skeleton skeleton, Stock stock)
{
    private readonly Offer[] _offers = new Offer[skeleton.Hubs + skeleton.FixedLeaves];
    private readonly LeafPosition[] _leafPositions = new LeafPosition[skeleton.FixedLeaves + skeleton.Relays];
    private readonly int[] _hubs = [.. Enumerable.Range(0, skeleton.Hubs)];
    private readonly int[] _roomy = new int[Math.Max(skeleton.Hubs, skeleton.FixedLeaves)];
    private int _offerCount;
    private int _leafPositionCount;
    private int _hubCount;
    private (Shape Shape, double SlotFactor, double LaneFactor, long Limit) _asked;

    public ReadOnlySpan<Offer> All => _offers.AsSpan(0, _offerCount);

    public ReadOnlySpan<LeafPosition> LeafPositions => _leafPositions.AsSpan(0, _leafPositionCount);

    /// <summary>The fixed hubs, and the relays that have a slot and a lane on both links.</summary>
    public ReadOnlySpan<int> Hubs => _hubs.AsSpan(0, _hubCount);

    [MethodImpl(Compile.AtOnce)]
    public void Gather(Shape shape, CostScale scale)
    {
        _asked = (shape, scale.Factor * shape.Compute, scale.Factor * shape.Bandwidth, scale.Limit);
        (_offerCount, _leafPositionCount, _hubCount) = (0, 0, skeleton.FixedHubs);
        var hubs = stock.Hubs;
        foreach (var hub in Roomy(hubs[..skeleton.FixedHubs]))
        {
            AddOwn(hub, hubs[hub]);
        }

        ReadOnlySpan<Ware> nodes = stock.LeafNodes, links = stock.LeafLinks;
        foreach (var leaf in Roomy(nodes))
        {
            AddLeaf(leaf, nodes[leaf], links[leaf]);
        }

        var relays = hubs[skeleton.FixedHubs..];
        foreach (var relay in Roomy(relays))
        {
            var ports = stock.Edges.Slice(skeleton.FirstEdgeTo(relay), 2);
            var side = Branchless.Less(ports[0].Room, shape.Bandwidth);
            if (side == 0 && ports[1].Room >= shape.Bandwidth)
            {
                AddOwn(_hubs[_hubCount++] = skeleton.FixedHubs + relay, relays[relay]);
            }
            else
            {
                AddLeaf(skeleton.FirstLeafOf(relay) + side, relays[relay], ports[side]);
            }
        }
    }

    /// <summary>The nodes with a slot below the limit.</summary>
    [MethodImpl(Compile.AtOnce)]
    private ReadOnlySpan<int> Roomy(ReadOnlySpan<Ware> nodes)
    {
        var (roomy, count, compute, factor, limit) = (_roomy, 0, _asked.Shape.Compute, _asked.SlotFactor, _asked.Limit);
        for (var node = 0; node < nodes.Length; node++)
        {
            roomy[count] = node;
            count += Branchless.Less(compute - 1, nodes[node].Room) & Branchless.Less(CostScale.CostOf(nodes[node].Price, factor), limit);
        }

        return roomy.AsSpan(0, count);
    }

    private void AddOwn(int hub, Ware node) =>
        _offers[_offerCount++] =
            new Offer(CostScale.CostOf(node.Price, _asked.SlotFactor), Units(node, _asked.Shape.Compute), Offer.Own, hub);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddLeaf(int leaf, Ware node, Ware link)
    {
        var (vms, hub) = (_asked.Shape.Vms, skeleton.Leaves[leaf].Hub);
        var (slots, slotCost) = (Units(node, _asked.Shape.Compute), CostScale.CostOf(node.Price, _asked.SlotFactor));
        var (lanes, laneCost) = (Units(link, _asked.Shape.Bandwidth), CostScale.CostOf(link.Price, _asked.LaneFactor) + CostScale.Hop);
        _offers[_offerCount] = new Offer(slotCost + laneCost, (int)Branchless.Min(slots, lanes), leaf, hub);
        _offerCount += Branchless.Less(0, lanes) & Branchless.Less(slotCost + laneCost, _asked.Limit);

        // With at most half the VMs on a node, the switch is no worse off across the link that brings the rest: that link
        // then carries the smaller part in place of the larger, and nothing else changes.
        if (2L * slots > vms && (long)slots + lanes >= vms)
        {
            _leafPositions[_leafPositionCount++] = new LeafPosition(leaf, hub, slots, lanes, slotCost, laneCost);
        }
    }

    private int Units(Ware ware, long demand) => (int)Branchless.Min(_asked.Shape.Vms, ware.Room / demand);
}
