using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace VcQueue.Core;

/// <summary>
/// The nearest slot can be bought only once. So a position costs at least its N nearest <i>distinct</i> slots, each over its
/// own shortest path. This is the bound that tells positions apart when cheap slots are few and scattered.
/// </summary>
internal sealed class ScarcityBound(OfferDistances distances, LaneBound lanes, WorkMeter work)
{
    private readonly Basket _offers = new();
    private long[] _premiums = [];

    /// <summary>
    /// Unless the distinct slots cost enough already, this adds the hub's own lanes. Each slot nearer than the Nth is charged
    /// a premium that brings it level with the Nth, and all premiums are paid back. That is a Lagrangian relaxation, so the
    /// lane bound holds at these prices.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public long OfHub(int hub, int vms, long enough)
    {
        var total = Fill(hub, vms, out var level);
        if (total >= Math.Min(enough, CostScale.Infinite))
        {
            return total;
        }

        var row = distances.Row(hub);
        if (_premiums.Length < row.Length)
        {
            _premiums = new long[row.Length];
        }

        for (var column = 0; column < row.Length; column++)
        {
            _premiums[column] = level - Branchless.Min(level, row[column]);
        }

        return Math.Min(CostScale.Infinite, total + lanes.OfHub(hub, vms, new WithPremiums(distances, _premiums), level));
    }

    public long OfLeaf(in LeafPosition leaf, int vms)
    {
        var named = distances.Named;
        var (local, wanted) = (vms - leaf.Lanes, leaf.Lanes);
        var total = CostScale.Plus(0, local, leaf.SlotCost);
        Load(leaf.Hub, extra: leaf.SlotCost - leaf.LaneCost);
        while (wanted > 0 && _offers.Take() is var (cost, column) && cost < CostScale.Infinite)
        {
            var available = column < 0 ? leaf.Slots - local
                : column >= named.Length ? wanted
                : named[column].Leaf == leaf.Leaf ? 0
                : named[column].Units;
            var units = Math.Min(wanted, available);
            (total, wanted) = (CostScale.Plus(total, units, cost + leaf.LaneCost), wanted - units);
        }

        return wanted > 0 ? CostScale.Infinite : total;
    }

    [MethodImpl(Compile.AtOnce)]
    private long Fill(int hub, int vms, out long level)
    {
        var named = distances.Named;
        var total = level = 0L;
        Load(hub, extra: null);
        while (vms > 0 && _offers.Take() is var (cost, column) && cost < CostScale.Infinite)
        {
            var units = column < named.Length ? (int)Branchless.Min(vms, named[column].Units) : vms;
            (total, vms, level) = (CostScale.Plus(total, units, cost), vms - units, cost);
        }

        return vms > 0 ? CostScale.Infinite : total;
    }

    // The extra item, numbered -1, is a leaf's own slots.
    [MethodImpl(Compile.AtOnce)]
    private void Load(int hub, long? extra)
    {
        var row = distances.Row(hub);
        work.Add(row.Length);
        _offers.Reset(row.Length + (extra is null ? 0 : 1));
        row.CopyTo(_offers.Costs);
        var items = _offers.Items;
        for (var column = 0; column < row.Length; column++)
        {
            items[column] = column;
        }

        if (extra is { } cost)
        {
            (_offers.Costs[row.Length], items[row.Length]) = (cost, -1);
        }
    }

    private readonly struct WithPremiums(OfferDistances distances, long[] premiums) : ISlotEstimate
    {
        [MethodImpl(Compile.AtOnce)]
        public long At(int hub)
        {
            var row = distances.Row(hub);
            var least = Vector512.Create(CostScale.Infinite);
            for (var column = 0; column < row.Length; column += Vector512<long>.Count)
            {
                least = Vector512.Min(least, Vector512.Create(row[column..]) + Vector512.Create(premiums, column));
            }

            return Basket.Least(least);
        }
    }
}
