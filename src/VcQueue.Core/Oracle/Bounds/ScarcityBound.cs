using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace VcQueue.Core;

/// <summary>
/// The nearest slot can be taken only once. So a position costs at least its N nearest <i>distinct</i> slots, each over its
/// own shortest path. This is the bound that tells positions apart when cheap slots are few and scattered.
/// </summary>
internal sealed class ScarcityBound(SupplyDistances distances, CutBound cut, WorkMeter work)
{
    private readonly Selection _slots = new();
    private long[] _premiums = [];

    /// <summary>
    /// Unless the distinct slots cost enough already, this adds the vertex's own arcs. Each slot nearer than the Nth is charged
    /// a premium that brings it level with the Nth, and all premiums are paid back. That is a Lagrangian relaxation, so the
    /// cut bound holds at these prices.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public long OfVertex(int vertex, int vms, long enough)
    {
        var total = Fill(vertex, vms, out var level);
        if (total >= Math.Min(enough, CostScale.Infinite))
        {
            return total;
        }

        var row = distances.Row(vertex);
        if (_premiums.Length < row.Length)
        {
            _premiums = new long[row.Length];
        }

        for (var column = 0; column < row.Length; column++)
        {
            _premiums[column] = level - Branchless.Min(level, row[column]);
        }

        return Math.Min(CostScale.Infinite, total + cut.OfVertex(vertex, vms, new WithPremiums(distances, _premiums), level));
    }

    public long OfPendant(in PendantPosition pendant, int vms)
    {
        var named = distances.Named;
        var (local, wanted) = (vms - pendant.Capacity, pendant.Capacity);
        var total = CostScale.Plus(0, local, pendant.SlotCost);
        Load(pendant.Vertex, extra: pendant.SlotCost - pendant.LinkCost);
        while (wanted > 0 && _slots.Take() is var (cost, column) && cost < CostScale.Infinite)
        {
            var available = column < 0 ? pendant.Slots - local
                : column >= named.Length ? wanted
                : pendant.Pendant != SupplyArc.Own && named[column].Pendant == pendant.Pendant ? 0
                : named[column].Units;
            var units = Math.Min(wanted, available);
            (total, wanted) = (CostScale.Plus(total, units, cost + pendant.LinkCost), wanted - units);
        }

        return wanted > 0 ? CostScale.Infinite : total;
    }

    [MethodImpl(Compile.AtOnce)]
    private long Fill(int vertex, int vms, out long level)
    {
        var named = distances.Named;
        var total = level = 0L;
        Load(vertex, extra: null);
        while (vms > 0 && _slots.Take() is var (cost, column) && cost < CostScale.Infinite)
        {
            var units = column < named.Length ? (int)Branchless.Min(vms, named[column].Units) : vms;
            (total, vms, level) = (CostScale.Plus(total, units, cost), vms - units, cost);
        }

        return vms > 0 ? CostScale.Infinite : total;
    }

    // The extra item, numbered -1, is a pendant's own slots.
    [MethodImpl(Compile.AtOnce)]
    private void Load(int vertex, long? extra)
    {
        var row = distances.Row(vertex);
        work.Add(row.Length);
        _slots.Reset(row.Length + (extra is null ? 0 : 1));
        row.CopyTo(_slots.Costs);
        var items = _slots.Items;
        for (var column = 0; column < row.Length; column++)
        {
            items[column] = column;
        }

        if (extra is { } cost)
        {
            (_slots.Costs[row.Length], items[row.Length]) = (cost, -1);
        }
    }

    private readonly struct WithPremiums(SupplyDistances distances, long[] premiums) : ISlotEstimate
    {
        [MethodImpl(Compile.AtOnce)]
        public long At(int vertex)
        {
            var row = distances.Row(vertex);
            var least = Vector512.Create(CostScale.Infinite);
            for (var column = 0; column < row.Length; column += Vector512<long>.Count)
            {
                least = Vector512.Min(least, Vector512.Create(row[column..]) + Vector512.Create(premiums, column));
            }

            return Selection.Least(least);
        }
    }
}
