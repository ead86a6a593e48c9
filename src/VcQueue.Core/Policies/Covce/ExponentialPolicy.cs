namespace VcQueue.Core;

/// <summary>
/// x = ((1 + S·α)^(load / capacity) − 1) / S, where S is the number of elements times the largest capacity of the
/// element's kind. An empty element is free and a full one costs α, which no request offers more than.
/// </summary>
internal sealed class ExponentialPolicy(Ledger ledger, bool overbooks) : Policy
{
    private double _alpha;
    private (double Size, double Steepness) _nodeCurve;
    private (double Size, double Steepness) _linkCurve;

    public override bool Overbooks => overbooks;

    public override double UnitPrice(int element)
    {
        if (ledger.Load(element) == 0)
        {
            return 0;
        }

        var (size, steepness) = ledger.Graph.IsNode(element) ? _nodeCurve : _linkCurve;
        var price = Math.Min(HighestPrice, ExpMinusOne(steepness * ledger.Ratio(element)) / size);

        // Rounding can put a full element just under α, where a request of one unit that offers α would buy it.
        return ledger.Load(element) >= ledger.Capacity(element) ? Math.Max(price, _alpha) : price;
    }

    public override double ViolationBound(double alpha, double largestFootprint) => overbooks ? 2 : 1;

    public override bool FollowAlpha(double alpha)
    {
        _alpha = alpha;
        (_nodeCurve, _linkCurve) = (CurveOf(ledger.Nodes), CurveOf(ledger.Links));
        return true;
    }

    public override void Resized(int element) => FollowAlpha(_alpha);

    private (double Size, double Steepness) CurveOf(ElementGroup kind)
    {
        var size = (double)ledger.Count * Math.Max(1, kind.Largest);
        return (size, Math.Log(1 + (size * _alpha)));
    }
}
