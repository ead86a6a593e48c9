using System.Numerics;
using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>
/// The nearest slot can be taken only once. So a position costs at least its N nearest <i>distinct</i> slots, each over its
/// own shortest path. This is the bound that tells positions apart when cheap slots are few and scattered.
/// </summary>
internal sealed class ScarcityBound(SupplyDistances distances, Network network, CutBound cut, WorkMeter work)
{
    private readonly Selection _slots = new();
    private long[] _premiums = [];
    private Cursor[] _cursors = [];

    public SupplyDistances Distances { get; } = distances;

    public ISlotGuide Guide => field ??= new TableGuide(this, Distances, work);

    public long OfVertex(int vertex, int vms) => Fill(vertex, vms, out _);

    /// <summary>
    /// Adds the vertex's own arcs. Each slot nearer than the Nth is charged a premium that brings it level with the Nth, and all
    /// premiums are paid back. That is a Lagrangian relaxation, so the cut bound holds at these prices.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public long OfCut(int vertex, int vms)
    {
        var total = Fill(vertex, vms, out var level);
        var row = Distances.Row(vertex);
        if (_premiums.Length < row.Length)
        {
            _premiums = new long[row.Length];
        }

        for (var column = 0; column < row.Length; column++)
        {
            _premiums[column] = level - Branchless.Min(level, row[column]);
        }

        work.Add(row.Length);
        return Math.Min(CostScale.Infinite, total + cut.OfVertex(vertex, vms, new WithPremiums(Distances, _premiums), level));
    }

    /// <summary>
    /// Adds that a vertex may have little room toward a rack with several of the slots. The VMs that its nearest arcs to a column
    /// cannot carry must come over the next nearest.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public long OfDetours(int vertex, int vms)
    {
        Load(vertex, own: null, linkCost: 0);
        var named = Distances.Named;
        var row = Distances.Row(vertex);
        var arcs = network.ArcsFrom(vertex);
        work.Add(arcs.Length * row.Length / SupplyDistances.Batch);
        for (var column = 0; column < named.Length; column++)
        {
            if (named[column] != vertex && Distances.SuppliesOf(column) is not [{ Units: 1 }])
            {
                var (direct, detour) = (0, CostScale.Infinite);
                for (var index = 0; index < arcs.Length && direct < vms; index++)
                {
                    var extra = arcs[index].Cost + Distances.Row(arcs[index].Head)[column] - row[column];
                    direct += extra <= 0 ? network.CapacityOf(arcs[index].Id) : 0;
                    detour = extra > 0 ? Math.Min(detour, extra) : detour;
                }

                (_cursors[column].Direct, _cursors[column].Detour) = (direct, detour);
            }
        }

        return Sum(vms, out _, taken: null);
    }

    public long OfPendant(in PendantPosition pendant, int vms)
    {
        var (local, wanted) = (vms - pendant.Capacity, pendant.Capacity);
        var total = CostScale.Plus(0, local, pendant.SlotCost);
        Load(pendant.Vertex, own: pendant.SlotCost, pendant.LinkCost);
        while (wanted > 0 && _slots.Take() is var (cost, column) && cost < CostScale.Infinite)
        {
            var units = column < 0 ? Math.Min(wanted, pendant.Slots - local) : Draw(column, cost, wanted, barred: pendant.Pendant);
            (total, wanted) = (CostScale.Plus(total, units, cost), wanted - units);
        }

        return wanted > 0 ? CostScale.Infinite : total;
    }

    /// <summary>The cost of the nearest distinct slots, and that of the last of them.</summary>
    /// <param name="taken">Is given them, nearest first.</param>
    public long Fill(int vertex, int vms, out long level, RelaxedPaths? taken = null)
    {
        Load(vertex, own: null, linkCost: 0);
        return Sum(vms, out level, taken);
    }

    [MethodImpl(Compile.AtOnce)]
    private long Sum(int vms, out long level, RelaxedPaths? taken)
    {
        var total = level = 0L;
        while (vms > 0 && _slots.Take() is var (cost, column) && cost < CostScale.Infinite)
        {
            var units = Draw(column, cost, vms, barred: SupplyArc.Own);
            (total, vms, level) = (CostScale.Plus(total, units, cost), vms - units, cost);
            taken?.Add(new(units, cost));
        }

        return vms > 0 ? CostScale.Infinite : total;
    }

    /// <summary>Takes what the column just selected has at this cost, and puts it back at its next.</summary>
    /// <param name="barred">A pendant whose slots are counted elsewhere.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Draw(int column, long cost, int wanted, int barred)
    {
        if (column >= Distances.Named.Length)
        {
            return wanted;
        }

        ref var cursor = ref _cursors[column];
        var supplies = Distances.SuppliesOf(column);
        var (price, next, left) = (supplies[cursor.Supply].Cost, cursor.Supply, -cursor.Taken);
        for (; next < supplies.Length && supplies[next].Cost == price && left < wanted; next++)
        {
            left += barred != SupplyArc.Own && supplies[next].Pendant == barred ? 0 : supplies[next].Units;
        }

        var units = Math.Min(Math.Min(left, wanted), cursor.Direct > 0 ? cursor.Direct : wanted);
        cursor.Taken += units;
        cursor.Direct -= units;
        cost += units > 0 && cursor.Direct == 0 ? cursor.Detour : 0;
        if (units == left)
        {
            (cursor.Supply, cursor.Taken) = (next, 0);
            cost += next < supplies.Length ? supplies[next].Cost - price : CostScale.Infinite;
        }

        _slots.PutBack(Math.Min(cost, CostScale.Infinite));
        return units;
    }

    // A pendant's own slots are the item -1, and the others come over its link.
    [MethodImpl(Compile.AtOnce)]
    private void Load(int vertex, long? own, long linkCost)
    {
        var row = Distances.Row(vertex);
        work.Add(row.Length * BitOperations.Log2((uint)row.Length) / 2);
        _cursors = _cursors.Length == row.Length ? _cursors : new Cursor[row.Length];
        _cursors.AsSpan().Clear();
        _slots.Reset(row.Length + (own is null ? 0 : 1));
        var costs = _slots.Costs;
        var items = _slots.Items;
        for (var column = 0; column < row.Length; column++)
        {
            (costs[column], items[column]) = (row[column] + linkCost, column);
        }

        if (own is { } cost)
        {
            (_slots.Costs[row.Length], items[row.Length]) = (cost, -1);
        }
    }

    /// <summary>How far a column's supplies have been taken.</summary>
    private struct Cursor
    {
        public int Supply;
        public int Taken;

        /// <summary>If above 0, each VM after this many costs the <see cref="Detour"/> more.</summary>
        public int Direct;
        public long Detour;
    }

    private readonly struct WithPremiums(SupplyDistances distances, long[] premiums) : ISlotEstimate
    {
        public long At(int vertex) => distances.Nearest(vertex, premiums);
    }
}
