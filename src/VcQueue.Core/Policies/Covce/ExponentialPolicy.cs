namespace VcQueue.Core;

/// <summary>
/// x = ((1 + S·α)^(load / capacity) − 1) / S, where S is the number of elements times the largest capacity of the
/// element's kind. An empty element is free and a full one costs α, which no request offers more than.
/// </summary>
internal sealed class ExponentialPolicy(Ledger ledger, bool overbooks) : Policy
{
    private double _alpha;

    public override bool Overbooks => overbooks;

    public override double UnitPrice(int element)
    {
        if (ledger.Load(element) == 0)
        {
            return 0;
        }

        var size = (double)ledger.Count * Math.Max(1, ledger.GroupOf(element).Largest);
        var price = Math.Min(HighestPrice, ExpMinusOne(Math.Log(1 + (size * _alpha)) * ledger.Ratio(element)) / size);

        // Rounding can put a full element just under α, where a request of one unit that offers α would buy it.
        return ledger.Load(element) >= ledger.Capacity(element) ? Math.Max(price, _alpha) : price;
    }

    public override double ViolationBound(double alpha, double largestFootprint) => overbooks ? 2 : 1;

    public override bool FollowAlpha(double alpha)
    {
        _alpha = alpha;
        return true;
    }
}
