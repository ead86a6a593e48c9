namespace VcQueue.Core;

/// <summary>
/// A position's VMs come from its own offers or over its own lanes, and one that comes over a lane costs at least the lane
/// plus the nearest slot beyond it. The N cheapest of those bound the position from below.
/// </summary>
internal sealed class LaneBound(Offers offers, Roads roads, NearestSlot nearest)
{
    private readonly MinHeap _sources = new();

    /// <summary>The bound for a leaf, given the least that any VM costs at its hub.</summary>
    public static long OfLeaf(in LeafPosition leaf, int vms, long nearestToHub)
    {
        var remoteCost = Math.Min(CostScale.Infinite, leaf.LaneCost + nearestToHub);
        var local = leaf.SlotCost <= remoteCost ? leaf.Slots : vms - leaf.Lanes;
        return CostScale.Plus(CostScale.Plus(0, local, leaf.SlotCost), vms - local, remoteCost);
    }

    public long OfHub(int hub, int vms)
    {
        var own = offers.At(hub);
        var around = roads.From(hub);
        _sources.Clear();
        for (var index = 0; index < own.Length; index++)
        {
            _sources.Push(own[index].Cost, ~index);
        }

        foreach (ref readonly var road in around)
        {
            _sources.Push(road.Cost + nearest.Cost[road.Head], road.Arc);
        }

        var total = 0L;
        while (vms > 0 && _sources.LeastCost is < CostScale.Infinite and var cost)
        {
            var source = _sources.Pop();
            var units = Math.Min(vms, source < 0 ? own[~source].Units : roads.LanesOf(source));
            (total, vms) = (CostScale.Plus(total, units, cost), vms - units);
        }

        return vms > 0 ? CostScale.Infinite : total;
    }
}
