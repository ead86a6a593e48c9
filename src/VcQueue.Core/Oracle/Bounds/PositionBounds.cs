using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>
/// A lower bound for each position, raised in stages of growing effort. Positions are numbered with the hubs first, and
/// then <see cref="Offers.LeafPositions"/>.
/// </summary>
internal sealed class PositionBounds
{
    private readonly Offers _offers;
    private readonly Network _network;
    private readonly NearestSlot _nearest;
    private readonly CheapestOffers _cheapest;
    private readonly OfferDistances _distances;
    private readonly LaneBound _lanes;
    private readonly ScarcityBound _scarcity;
    private readonly Duals _duals;
    private readonly Tolls _tolls;
    private readonly long[] _bounds;
    private readonly int _hubs;
    private long _floor;

    public PositionBounds(
        Skeleton skeleton, Offers offers, Network network, NearestSlot nearest, Sweeper sweeper, Duals duals, WorkMeter work)
    {
        (_offers, _network, _nearest, _hubs) = (offers, network, nearest, skeleton.Hubs);
        (_duals, _tolls) = (duals, new Tolls(skeleton, network, duals));
        _cheapest = new CheapestOffers(offers);
        _distances = new OfferDistances(skeleton, offers, _cheapest, sweeper);
        _lanes = new LaneBound(network, work);
        _scarcity = new ScarcityBound(_distances, _lanes, work);
        _bounds = new long[skeleton.Hubs + skeleton.Leaves.Length];
    }

    public Span<long> All => _bounds.AsSpan(0, _hubs + _offers.LeafPositions.Length);

    /// <summary>The first stage, which needs no look at the links: whether the slots alone leave any position below the limit.</summary>
    public bool SlotsAllow(int vms, long limit)
    {
        _cheapest.Compute(vms);
        _floor = _cheapest.Bound(vms);
        var leaves = _offers.LeafPositions;
        var least = _floor;
        for (var index = 0; index < leaves.Length && least >= limit; index++)
        {
            least = LaneBound.OfLeaf(leaves[index], vms, _cheapest.LeastCost);
        }

        return least < limit;
    }

    /// <summary>The second stage, from the nearest slot beyond each lane.</summary>
    /// <returns>Whether some hub's bound is blind to how few the cheap slots are, so that the third stage is called for.</returns>
    [MethodImpl(Compile.AtOnce)]
    public bool BoundByLanes(int vms, long limit)
    {
        var isBlind = false;
        _bounds.AsSpan(0, _hubs).Fill(CostScale.Infinite);
        foreach (var hub in _offers.Hubs)
        {
            var bound = _floor < limit ? _lanes.OfHub(hub, vms, _nearest) : _floor;
            _bounds[hub] = Math.Max(_floor, bound);
            isBlind |= bound < _floor;
        }

        var leaves = _offers.LeafPositions;
        for (var index = 0; index < leaves.Length; index++)
        {
            _bounds[_hubs + index] = LaneBound.OfLeaf(leaves[index], vms, _nearest.At(leaves[index].Hub));
        }

        return isBlind;
    }

    public void CloseRoads(int vms, long limit) => RoadClosure.Apply(_network, _duals, _offers.LeafPositions, All, vms, limit);

    /// <summary>About how many steps <see cref="BoundByScarcity"/> takes.</summary>
    public long ScarcityEffort(int vms) => (long)_network.RoadCount * _distances.ColumnsFor(vms) / OfferDistances.Batch;

    /// <summary>The third stage, from distinct slots, and with the tolls of the best flow if there is one yet.</summary>
    public void BoundByScarcity(int vms, long limit)
    {
        var refund = _tolls.Charge();
        _distances.Compute(vms, _duals.UsedOffers);
        var bounds = All;
        for (var position = 0; position < bounds.Length; position++)
        {
            if (bounds[position] < limit)
            {
                var bound = position < _hubs
                    ? _scarcity.OfHub(position, vms, enough: limit + refund)
                    : _scarcity.OfLeaf(_offers.LeafPositions[position - _hubs], vms);
                bounds[position] = Math.Max(bounds[position], bound - refund);
            }
        }

        _tolls.Lift();
    }
}
