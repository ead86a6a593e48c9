using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace VcQueue.Core;

/// <summary>
/// Items to be taken out cheapest first, none at a negative cost. A bound takes a few out of a few dozen, where a vector scan for
/// each beats both a heap and a sort. Many items are sorted once.
/// </summary>
internal sealed class Selection
{
    private const int MostScanned = 64;
    private const int Width = 4;

    // Above every cost, and still a number when read as a double.
    private const long Taken = (1L << 62) + CostScale.Infinite;

    private long[] _costs = new long[MostScanned + Width];
    private int[] _items = new int[MostScanned + Width];
    private int _count;
    private int _taken;

    public Span<long> Costs => _costs;

    public Span<int> Items => _items;

    /// <summary>Makes room for this many items, which the caller then writes to <see cref="Costs"/> and <see cref="Items"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reset(int count)
    {
        if (count + Width > _costs.Length)
        {
            (_costs, _items) = (new long[2 * count], new int[2 * count]);
        }

        Vector256.Create(Taken).CopyTo(_costs, count);
        (_count, _taken) = (count, 0);
    }

    /// <summary>The cheapest item left. Its cost is <see cref="CostScale.Infinite"/> or more if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (long Cost, int Item) Take()
    {
        if (_count > MostScanned)
        {
            return TakeSorted();
        }

        var costs = _costs;
        var least = Vector256.Create<long>(costs);
        for (var start = Width; start < _count; start += Width)
        {
            least = Branchless.Min(least, Vector256.Create(costs, start));
        }

        var cost = _count == 0 ? Taken : Branchless.Least(least);
        var (wanted, matches) = (Vector256.Create(cost), 0UL);
        for (var start = 0; start < _count; start += Width)
        {
            matches |= Vector256.Equals(wanted, Vector256.Create(costs, start)).ExtractMostSignificantBits() << start;
        }

        var index = BitOperations.TrailingZeroCount(matches);
        costs[index] = Taken;
        return (cost, _items[index]);
    }

    private (long Cost, int Item) TakeSorted()
    {
        if (_taken == 0)
        {
            _costs.AsSpan(0, _count).Sort(_items.AsSpan(0, _count));
        }

        var index = Math.Min(_taken++, _count);
        return (_costs[index], _items[index]);
    }
}
