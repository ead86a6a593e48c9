using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>The least that a VM costs at a hub, before the last lane to the switch.</summary>
internal interface ISlotEstimate
{
    long At(int hub);
}

/// <summary>
/// A position's VMs come from its own offers or over its own lanes, and one that comes over a lane costs at least the lane
/// plus the nearest slot beyond it. The N cheapest of those bound the position from below.
/// </summary>
internal sealed class LaneBound(Network network, WorkMeter work)
{
    private readonly Basket _sources = new();

    /// <summary>The bound for a leaf, given the least that any VM costs at its hub.</summary>
    public static long OfLeaf(in LeafPosition leaf, int vms, long nearestToHub)
    {
        var remoteCost = Math.Min(CostScale.Infinite, leaf.LaneCost + nearestToHub);
        var local = leaf.SlotCost <= remoteCost ? leaf.Slots : vms - leaf.Lanes;
        return CostScale.Plus(CostScale.Plus(0, local, leaf.SlotCost), vms - local, remoteCost);
    }

    /// <summary>The bound for a hub, counting only what each VM costs above a level.</summary>
    [MethodImpl(Compile.AtOnce)]
    public long OfHub<TEstimate>(int hub, int vms, TEstimate beyond, long level = 0)
        where TEstimate : ISlotEstimate
    {
        var own = network.OffersAt(hub);
        var around = network.RoadsFrom(hub);
        work.Add(own.Length + around.Length);
        _sources.Reset(own.Length + around.Length);
        var costs = _sources.Costs;
        var items = _sources.Items;
        for (var index = 0; index < around.Length; index++)
        {
            (costs[index], items[index]) = (around[index].Cost + beyond.At(around[index].Head), around[index].Arc);
        }

        for (var index = 0; index < own.Length; index++)
        {
            (costs[around.Length + index], items[around.Length + index]) = (own[index].Cost, ~index);
        }

        var total = 0L;
        while (vms > 0 && _sources.Take() is var (cost, source) && cost < CostScale.Infinite)
        {
            var units = (int)Branchless.Min(vms, source < 0 ? own[~source].Units : network.LanesOf(source));
            (total, vms) = (CostScale.Plus(total, units, cost - Branchless.Min(cost, level)), vms - units);
        }

        return vms > 0 ? CostScale.Infinite : total;
    }
}
