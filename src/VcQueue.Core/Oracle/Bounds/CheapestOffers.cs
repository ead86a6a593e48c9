namespace VcQueue.Core;

/// <summary>The few cheapest offers of all. Wherever the switch is, N VMs cost at least the N cheapest slots.</summary>
internal sealed class CheapestOffers(Skeleton skeleton, Offers offers)
{
    public const int Kept = 16;

    private readonly (Offer Offer, int Hub)[] _ranked = new (Offer, int)[Kept];
    private int _count;
    private long _units;

    /// <summary>Cheapest first. No other offer costs less than the last of them.</summary>
    public ReadOnlySpan<(Offer Offer, int Hub)> Ranked => _ranked.AsSpan(0, _count);

    public long LeastCost => _count == 0 ? CostScale.Infinite : _ranked[0].Offer.Cost;

    public void Compute()
    {
        var (ranked, count, units, threshold) = (_ranked, 0, 0L, CostScale.Infinite);
        for (var hub = 0; hub < skeleton.Hubs; hub++)
        {
            foreach (ref readonly var offer in offers.At(hub))
            {
                units += offer.Units;
                if (offer.Cost < threshold)
                {
                    count = Math.Min(count + 1, Kept);
                    var place = count - 1;
                    for (; place > 0 && ranked[place - 1].Offer.Cost > offer.Cost; place--)
                    {
                        ranked[place] = ranked[place - 1];
                    }

                    ranked[place] = (offer, hub);
                    threshold = count == Kept ? ranked[^1].Offer.Cost : threshold;
                }
            }
        }

        (_count, _units) = (count, units);
    }

    /// <summary>A lower bound for every hub as the position.</summary>
    public long Bound(int vms)
    {
        if (_units < vms)
        {
            return CostScale.Infinite;
        }

        var total = 0L;
        foreach (var (offer, _) in Ranked)
        {
            var units = Math.Min(vms, offer.Units);
            (total, vms) = (CostScale.Plus(total, units, offer.Cost), vms - units);
        }

        return CostScale.Plus(total, vms, Ranked[^1].Offer.Cost);
    }
}
