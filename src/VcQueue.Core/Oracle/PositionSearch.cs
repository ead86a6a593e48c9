using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>Branch and bound over the positions of the switch: lowest bound first, until a bound reaches the best flow so far.</summary>
internal sealed class PositionSearch
{
    private readonly int _hubs;
    private readonly WorkMeter _work;
    private readonly Offers _offers;
    private readonly Network _network;
    private readonly Sweeper _sweeper;
    private readonly NearestSlot _nearest;
    private readonly Duals _duals;
    private readonly PositionBounds _bounds;
    private readonly FlowSolver _solver;
    private readonly MinHeap _candidates = new();

    public PositionSearch(Skeleton skeleton, Stock stock, WorkMeter work)
    {
        (_hubs, _work) = (skeleton.Hubs, work);
        _offers = new Offers(skeleton, stock);
        _network = new Network(skeleton, stock, _offers);
        _sweeper = new Sweeper(skeleton, _network, work);
        _nearest = new NearestSlot(skeleton);
        _duals = new Duals(skeleton);
        _bounds = new PositionBounds(skeleton, _offers, _network, _nearest, _sweeper, _duals, work);
        _solver = new FlowSolver(skeleton, _network, _nearest, _duals, work);
    }

    public Solution Best => _solver.Best;

    /// <returns>Whether some flow is below the scale's limit. <see cref="Best"/> is then the cheapest, or just any.</returns>
    public bool Run(Shape shape, CostScale scale, bool anyWillDo)
    {
        var (vms, limit) = (shape.Vms, scale.Limit);
        _offers.Gather(shape, scale);
        if (!_bounds.SlotsAllow(vms, limit))
        {
            return false;
        }

        _network.Build(shape, scale);
        _nearest.Compute(_network, _sweeper);
        _duals.Clear();
        var isBlind = _bounds.BoundByLanes(vms, limit);
        Enlist(limit);

        // The dear bound is bought once flows have cost as much as it does, so neither can waste more than the other costs.
        var (dueAt, isBought) = (_work.Steps + (isBlind ? 0 : _bounds.ScarcityEffort(vms)), false);
        while (_candidates.LeastCost < limit && !_work.IsSpent && !(anyWillDo && limit < scale.Limit))
        {
            if (!anyWillDo && _work.Steps >= dueAt && (!isBought || _duals.AreNew))
            {
                _bounds.CloseRoads(vms, limit);
                _bounds.BoundByScarcity(vms, limit);
                _bounds.CloseRoads(vms, limit);
                Enlist(limit);
                (dueAt, isBought, _duals.AreNew) = (_work.Steps + _bounds.ScarcityEffort(vms), true, false);
            }
            else
            {
                limit = Solve(_candidates.Pop(), vms, limit) ?? limit;
            }
        }

        return limit < scale.Limit;
    }

    private long? Solve(int position, int vms, long limit)
    {
        var bounds = _bounds.All;
        if (bounds[position] >= limit)
        {
            return null;
        }

        bounds[position] = CostScale.Infinite;
        return position < _hubs
            ? _solver.AtHub(position, vms, limit, bounds)
            : _solver.AtLeaf(_offers.LeafPositions[position - _hubs], vms, limit);
    }

    [MethodImpl(Compile.AtOnce)]
    private void Enlist(long limit)
    {
        _candidates.Clear();
        var bounds = _bounds.All;
        for (var position = 0; position < bounds.Length; position++)
        {
            if (bounds[position] < limit)
            {
                _candidates.Push(bounds[position], position);
            }
        }
    }
}
