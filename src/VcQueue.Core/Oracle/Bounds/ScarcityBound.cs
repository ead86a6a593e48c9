using System.Numerics;
using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>
/// The nearest slot can be taken only once. So a position costs at least its N nearest <i>distinct</i> slots, each over its
/// own shortest path. This is the bound that tells positions apart when cheap slots are few and scattered.
/// </summary>
internal sealed class ScarcityBound(SupplyDistances distances, CutBound cut, WorkMeter work)
{
    private readonly Selection _slots = new();
    private long[] _premiums = [];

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

    public long OfPendant(in PendantPosition pendant, int vms)
    {
        var named = Distances.Named;
        var (local, wanted) = (vms - pendant.Capacity, pendant.Capacity);
        var total = CostScale.Plus(0, local, pendant.SlotCost);
        Load(pendant.Vertex, own: pendant.SlotCost, pendant.LinkCost);
        while (wanted > 0 && _slots.Take() is var (cost, column) && cost < CostScale.Infinite)
        {
            var available = column < 0 ? pendant.Slots - local
                : column >= named.Length ? wanted
                : pendant.Pendant != SupplyArc.Own && named[column].Pendant == pendant.Pendant ? 0
                : named[column].Units;
            var units = Math.Min(wanted, available);
            (total, wanted) = (CostScale.Plus(total, units, cost), wanted - units);
        }

        return wanted > 0 ? CostScale.Infinite : total;
    }

    /// <summary>The cost of the nearest distinct slots, and that of the last of them.</summary>
    /// <param name="taken">Is given them, nearest first.</param>
    [MethodImpl(Compile.AtOnce)]
    public long Fill(int vertex, int vms, out long level, RelaxedPaths? taken = null)
    {
        var named = Distances.Named;
        var total = level = 0L;
        Load(vertex, own: null, linkCost: 0);
        while (vms > 0 && _slots.Take() is var (cost, column) && cost < CostScale.Infinite)
        {
            var units = column < named.Length ? (int)Branchless.Min(vms, named[column].Units) : vms;
            (total, vms, level) = (CostScale.Plus(total, units, cost), vms - units, cost);
            taken?.Add(new(units, cost));
        }

        return vms > 0 ? CostScale.Infinite : total;
    }

    // A pendant's own slots are the item -1, and the others come over its link.
    [MethodImpl(Compile.AtOnce)]
    private void Load(int vertex, long? own, long linkCost)
    {
        var row = Distances.Row(vertex);
        work.Add(row.Length * BitOperations.Log2((uint)row.Length) / 2);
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

    private readonly struct WithPremiums(SupplyDistances distances, long[] premiums) : ISlotEstimate
    {
        public long At(int vertex) => distances.Nearest(vertex, premiums);
    }
}
