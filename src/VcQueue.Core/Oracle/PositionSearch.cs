namespace VcQueue.Core;

/// <summary>Branch and bound over the positions of the switch: lowest bound first, until a bound reaches the best flow so far.</summary>
internal sealed class PositionSearch
{
    private readonly WorkMeter _work;
    private readonly Offers _offers;
    private readonly Roads _roads;
    private readonly CheapestOffers _cheapest;
    private readonly NearestSlot _nearest;
    private readonly LaneBound _lanes;
    private readonly FlowSolver _solver;
    private readonly long[] _hubBounds;

    // Hubs, and ~index for the leaf positions.
    private readonly MinHeap _candidates = new();

    public PositionSearch(Skeleton skeleton, Stock stock, WorkMeter work)
    {
        _work = work;
        _offers = new Offers(skeleton, stock);
        _roads = new Roads(skeleton, stock);
        _cheapest = new CheapestOffers(skeleton, _offers);
        _nearest = new NearestSlot(skeleton, _offers, _roads, work);
        _lanes = new LaneBound(_offers, _roads, _nearest);
        _solver = new FlowSolver(skeleton, _offers, _roads, _nearest, work);
        _hubBounds = new long[skeleton.Hubs];
    }

    public Solution Best => _solver.Best;

    /// <returns>Whether some flow is below the scale's limit. <see cref="Best"/> is then the cheapest, or just any.</returns>
    public bool Run(Shape shape, CostScale scale, bool anyWillDo)
    {
        var (vms, limit) = (shape.Vms, scale.Limit);
        _offers.Gather(shape, scale);
        _cheapest.Compute();
        var floor = _cheapest.Bound(vms);
        if (floor >= limit && !AnyLeafIsBelow(limit, vms))
        {
            return false;
        }

        _roads.Gather(shape, scale);
        _nearest.Compute();
        _candidates.Clear();
        var leaves = _offers.LeafPositions;
        for (var index = 0; index < leaves.Length; index++)
        {
            Enlist(~index, LaneBound.OfLeaf(leaves[index], vms, _nearest.Cost[leaves[index].Hub]), limit);
        }

        for (var hub = 0; hub < _hubBounds.Length && floor < limit; hub++)
        {
            Enlist(hub, _hubBounds[hub] = Math.Max(floor, _lanes.OfHub(hub, vms)), limit);
        }

        while (_candidates.LeastCost < limit && !_work.IsSpent && !(anyWillDo && limit < scale.Limit))
        {
            var position = _candidates.Pop();
            if (position < 0)
            {
                limit = _solver.AtLeaf(leaves[~position], vms, limit) ?? limit;
            }
            else if (_hubBounds[position] < limit)
            {
                limit = _solver.AtHub(position, vms, limit, _hubBounds) ?? limit;
            }
        }

        return limit < scale.Limit;
    }

    private void Enlist(int position, long bound, long limit)
    {
        if (bound < limit)
        {
            _candidates.Push(bound, position);
        }
    }

    private bool AnyLeafIsBelow(long limit, int vms)
    {
        foreach (ref readonly var leaf in _offers.LeafPositions)
        {
            if (LaneBound.OfLeaf(leaf, vms, _cheapest.LeastCost) < limit)
            {
                return true;
            }
        }

        return false;
    }
}
