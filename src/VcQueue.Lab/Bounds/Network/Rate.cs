namespace VcQueue.Lab;

/// <summary>
/// What one class of elements charges for a <i>piece</i>: one VM on a node, or one path over a link. A piece's size is
/// its compute or bandwidth.
/// </summary>
internal abstract class Rate
{
    public abstract double PriceOf(long size);

    /// <summary>No less than the pieces that fit into that much room can cost together. The bound's validity rests on this.</summary>
    public abstract double WorthOf(long room);
}

/// <summary>A price in proportion to size, as in the plain linear relaxation.</summary>
internal sealed class LinearRate(double unitPrice) : Rate
{
    public override double PriceOf(long size) => unitPrice * size;

    public override double WorthOf(long room) => unitPrice * room;
}

/// <summary>
/// A price for each size. It can say that a VM of 11 costs as much as a whole server of 20, because no two share one; so it
/// stands for every rounding cut on a single element. The worth of room is then a knapsack problem.
/// </summary>
internal sealed class PieceRate : Rate
{
    private readonly double[] _priceBySize;
    private readonly double[] _worthByRoom;

    public PieceRate(int capacity, IReadOnlyDictionary<int, double> prices)
    {
        _priceBySize = new double[capacity + 1];
        foreach (var (size, price) in prices)
        {
            _priceBySize[size] = price;
        }

        // The solver leaves a size that nothing uses yet at 0. Raising each price as far as the worth of a whole element
        // allows can only lower the bound, and saves the rounds that would find this out one column at a time.
        var whole = Knapsack(prices.Keys)[capacity];
        foreach (var size in prices.Keys.Order())
        {
            var others = Knapsack(prices.Keys.Where(other => other != size));
            var highest = Enumerable.Range(1, capacity / size).Min(pieces => (whole - others[capacity - (pieces * size)]) / pieces);
            _priceBySize[size] = Math.Max(_priceBySize[size], highest);
        }

        _worthByRoom = Knapsack(prices.Keys);
    }

    public override double PriceOf(long size) => size < _priceBySize.Length ? _priceBySize[size] : 0;

    public override double WorthOf(long room) => _worthByRoom[room];

    private double[] Knapsack(IEnumerable<int> sizes)
    {
        var best = new double[_priceBySize.Length];
        foreach (var size in sizes)
        {
            for (var room = size; room < best.Length; room++)
            {
                best[room] = Math.Max(best[room], best[room - size] + _priceBySize[size]);
            }
        }

        return best;
    }
}
