using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace VcQueue.Core;

/// <summary>
/// What a VM from each of the cheapest offers costs at every hub, as a table with a row for each hub and a column for each
/// offer. The last column is the nearest of all the other offers. Sixteen columns are swept at once, as two vectors.
/// </summary>
internal sealed class OfferDistances(Skeleton skeleton, Offers offers, CheapestOffers cheapest, Sweeper sweeper)
{
    public const int Batch = 16;
    private const int MostCells = 1 << 21;

    private readonly List<Offer> _named = [];
    private readonly bool[] _isNamed = new bool[skeleton.Hubs + skeleton.Leaves.Length];
    private long[] _cells = [];

    public int Columns { get; private set; }

    /// <summary>The offers that have a column of their own, in column order.</summary>
    public ReadOnlySpan<Offer> Named => CollectionsMarshal.AsSpan(_named);

    public ReadOnlySpan<long> Row(int hub) => _cells.AsSpan(hub * Columns, Columns);

    /// <summary>Enough columns for offers that hold the VMs with some to spare, as far as the table's size allows.</summary>
    public int ColumnsFor(int vms)
    {
        var (ranked, named) = (cheapest.Ranked.Length, 0);
        for (var wanted = vms + (vms / 16L); wanted > 0 && named < ranked; named++)
        {
            wanted -= cheapest.Ranked[named].Units;
        }

        return Batch * Math.Max(1, Math.Min((named / Batch) + 1, MostCells / Batch / skeleton.Hubs));
    }

    /// <param name="favoured">Offers to name first. A good flow's are the ones that would be counted many times among the others.</param>
    [MethodImpl(Compile.AtOnce)]
    public void Compute(int vms, ReadOnlySpan<Offer> favoured)
    {
        Columns = ColumnsFor(vms);
        if (_cells.Length < skeleton.Hubs * Columns)
        {
            _cells = new long[skeleton.Hubs * Columns];
        }

        foreach (var hub in offers.Hubs)
        {
            _cells.AsSpan(hub * Columns, Columns).Fill(CostScale.Infinite);
        }

        foreach (ref readonly var offer in Named)
        {
            _isNamed[KeyOf(offer)] = false;
        }

        _named.Clear();
        Name(favoured);
        Name(cheapest.Ranked);
        var named = Named;
        for (var column = 0; column < named.Length; column++)
        {
            _cells[(named[column].Hub * Columns) + column] = named[column].Cost;
        }

        foreach (ref readonly var offer in offers.All)
        {
            if (!_isNamed[KeyOf(offer)])
            {
                ref var others = ref _cells[((offer.Hub + 1) * Columns) - 1];
                others = Branchless.Min(others, offer.Cost);
            }
        }

        for (var first = 0; first < Columns; first += Batch)
        {
            sweeper.Settle(new ColumnBatch(_cells.AsSpan(first), Columns));
        }
    }

    private int KeyOf(in Offer offer) => offer.Leaf == Offer.Own ? offer.Hub : skeleton.Hubs + offer.Leaf;

    private void Name(ReadOnlySpan<Offer> candidates)
    {
        foreach (ref readonly var offer in candidates)
        {
            if (_named.Count < Columns - 1 && !_isNamed[KeyOf(offer)])
            {
                _named.Add(offer);
                _isNamed[KeyOf(offer)] = true;
            }
        }
    }

    private readonly ref struct ColumnBatch(Span<long> cells, int columns) : ISweptCosts
    {
        private readonly Span<long> _cells = cells;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Relax(int hub, ReadOnlySpan<Road> roads)
        {
            var own = At(hub);
            var (low, high) = (own[0], own[1]);
            foreach (ref readonly var road in roads)
            {
                var beyond = At(road.Head);
                var lane = Vector512.Create(road.Cost);
                low = Vector512.Min(low, beyond[0] + lane);
                high = Vector512.Min(high, beyond[1] + lane);
            }

            var fell = ((low ^ own[0]) | (high ^ own[1])) != Vector512<long>.Zero;
            own[0] = low;
            own[1] = high;
            return fell;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Span<Vector512<long>> At(int hub) => MemoryMarshal.Cast<long, Vector512<long>>(_cells.Slice(hub * columns, Batch));
    }
}
