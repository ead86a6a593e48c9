namespace VcQueue.Core;

/// <summary>
/// Each cluster on an element sets x ← x·g + (g − 1) / w, oldest first from x = 0. Here g = 2^(its load there / capacity),
/// and w is its total load on elements of that kind. A release folds the update again over the clusters that stay.
/// </summary>
internal sealed class MultiplicativePricing(Ledger ledger) : Pricing
{
    private readonly double[] _price = new double[ledger.Count];
    private readonly List<(Footprint Cluster, long Load)>?[] _holders = new List<(Footprint, long)>?[ledger.Count];

    public override double UnitPrice(int element, double alpha) => _price[element];

    public override double ViolationBound(double alpha, double largestFootprint) =>
        Math.Max(1, Math.Log2(1 + (3 * largestFootprint * alpha)));

    public override void Placed(Footprint footprint)
    {
        foreach (var (element, load) in footprint.Loads)
        {
            var holders = _holders[element] ??= [];
            if (holders.Count == 0 || holders[^1].Cluster.Order <= footprint.Order)
            {
                holders.Add((footprint, load));
                Raise(element, footprint, load);
            }
            else
            {
                // A trial puts back what it lifted, in its old place.
                holders.Insert(holders.FindIndex(later => later.Cluster.Order > footprint.Order), (footprint, load));
                Refold(element);
            }
        }
    }

    public override void Lifted(Footprint footprint)
    {
        foreach (var (element, load) in footprint.Loads)
        {
            _holders[element]?.Remove((footprint, load));
            Refold(element);
        }
    }

    public override void Resized(int element) => Refold(element);

    private void Refold(int element)
    {
        _price[element] = 0;
        if (_holders[element] is { } holders)
        {
            foreach (var (cluster, load) in holders)
            {
                Raise(element, cluster, load);
            }
        }
    }

    private void Raise(int element, Footprint cluster, long load)
    {
        var share = (double)load / Math.Max(1, ledger.Capacity(element));
        var growth = Math.Min(HighestPrice, ExpMinusOne(share * Math.Log(2)));
        var weight = ledger.Graph.IsNode(element) ? cluster.NodeLoad : cluster.LinkLoad;
        _price[element] = Math.Min(HighestPrice, (_price[element] * (1 + growth)) + (growth / weight));
    }
}
