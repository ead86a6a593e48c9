namespace VcQueue.Core;

/// <summary>
/// Each cluster on an element sets x ← x·g + (g − 1) / w, oldest first from x = 0. Here g = 2^(its load there / capacity),
/// and w is its total load on elements of that kind. A release folds the update again over the clusters that stay.
/// </summary>
internal sealed class MultiplicativePolicy(Ledger ledger, bool overbooks) : Policy
{
    private readonly double[] _price = new double[ledger.Count];
    private readonly List<(Footprint Cluster, long Load)>?[] _tenants = new List<(Footprint, long)>?[ledger.Count];

    public override bool Overbooks => overbooks;

    public override double UnitPrice(int element) => _price[element];

    public override double ViolationBound(double alpha, double largestFootprint) =>
        overbooks ? Math.Max(1, Math.Log2(1 + (3 * largestFootprint * alpha))) : 1;

    public override void Placed(Footprint footprint)
    {
        foreach (var (element, load) in footprint.Loads)
        {
            (_tenants[element] ??= []).Add((footprint, load));
            Raise(element, footprint, load);
        }
    }

    public override void Lifted(Footprint footprint)
    {
        foreach (var (element, load) in footprint.Loads)
        {
            _tenants[element]?.Remove((footprint, load));
            Refold(element);
        }
    }

    public override void Resized(int element) => Refold(element);

    private void Refold(int element)
    {
        _price[element] = 0;
        if (_tenants[element] is { } tenants)
        {
            foreach (var (cluster, load) in tenants)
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
