using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>Branch and bound over the positions of the switch: lowest bound first, until a bound reaches the best flow so far.</summary>
internal sealed class PositionSearch
{
    private readonly Contraction _contraction;
    private readonly WorkMeter _work;
    private readonly Costs _costs;
    private readonly Network _network;
    private readonly BellmanFord _bellmanFord;
    private readonly NearestSlot _nearest;
    private readonly Duals _duals;
    private readonly PositionBounds _bounds;
    private readonly FlowSolver _solver;
    private readonly QuotientSearch? _quotient;
    private readonly MinHeap _candidates = new();

    public PositionSearch(Contraction contraction, LinkTable links, Supplies supplies, WorkMeter work)
    {
        (_contraction, Links, _work, _costs) = (contraction, links, work, new Costs(supplies));
        _network = new Network(contraction, links, _costs);
        _bellmanFord = new BellmanFord(contraction, _network, work);
        var quotient = QuotientTree.Of(contraction) is { } tree ? new QuotientBounds(tree, contraction, links, _costs, work) : null;
        _nearest = new NearestSlot(contraction, quotient is null ? null : vertex => quotient.NearestSlotTo(quotient.Tree.CellOf[vertex]));
        _duals = new Duals(contraction, _network);
        _bounds = new PositionBounds(contraction, _network, _nearest, _bellmanFord, _duals, work);
        _solver = new FlowSolver(contraction, _network, supplies, _nearest, _duals, work);
        _quotient = quotient is null ? null : new QuotientSearch(quotient, _network, _nearest, _solver, _costs, work);
    }

    public LinkTable Links { get; }

    public Solution Best => _solver.Best;

    /// <summary>What no flow is below, going by the slots alone. It takes no look at the rest of the graph.</summary>
    public long Floor(CostScale scale)
    {
        _costs.Use(scale);
        _network.Supplies.Gather();
        _work.Add(_costs.Supplies.Nodes.Length);
        return _bounds.BoundBySlots(_costs.Vms, enough: 0);
    }

    /// <summary>Lowers the incumbent to the cheapest flow, if one is below it, and leaves that flow in <see cref="Best"/>.</summary>
    public void Run(CostScale scale, Incumbent incumbent)
    {
        _costs.Use(scale with { Limit = incumbent.Limit });
        if (_quotient?.Run(incumbent, effort: (_contraction.ArcTail.Length / 2) + 256) == true)
        {
            return;
        }

        _costs.Limit = incumbent.Limit;
        var (vms, supplies, hasSpread) = (_costs.Vms, _network.Supplies, _costs.Supplies.HasSpread);
        supplies.Gather();
        _work.Add(_costs.Supplies.Nodes.Length);
        if (hasSpread)
        {
            supplies.Distribute();
        }

        if (_bounds.BoundBySlots(vms, enough: incumbent.Limit) >= incumbent.Limit)
        {
            return;
        }

        if (!hasSpread)
        {
            supplies.Distribute();
        }

        _network.Build();
        _work.Add(_contraction.ArcTail.Length);
        _nearest.Compute(_network, _bellmanFord);
        _duals.Clear();
        var isBlind = _bounds.BoundByCuts(vms, incumbent.Limit);
        _quotient?.ShareBounds(_bounds.All);
        Branch(incumbent, isBlind);
    }

    private void Branch(Incumbent incumbent, bool isBlind)
    {
        var vms = _costs.Vms;
        Enlist(incumbent.Limit);

        // The dear bound is computed once flows have cost as much as it does, so neither can waste more than the other costs.
        var (dueAt, isComputed) = (_work.Steps + (isBlind ? 0 : _bounds.ScarcityEffort(vms)), false);
        while (incumbent.IsWorthTrying(_candidates.LeastCost))
        {
            if (!incumbent.AnyWillDo && _work.Steps >= dueAt && (!isComputed || _duals.AreNew))
            {
                _bounds.FixArcs(vms, incumbent.Limit);
                _bounds.BoundByScarcity(vms, incumbent.Limit);
                _bounds.FixArcs(vms, incumbent.Limit);
                Enlist(incumbent.Limit);
                (dueAt, isComputed, _duals.AreNew) = (_work.Steps + _bounds.ScarcityEffort(vms), true, false);
            }
            else
            {
                incumbent.Lower(Solve(_candidates.Pop(), incumbent.Limit));
            }
        }
    }

    private long? Solve(int position, long limit)
    {
        var bounds = _bounds.All;
        if (bounds[position] >= limit)
        {
            return null;
        }

        bounds[position] = CostScale.Infinite;
        return position < _contraction.Vertices
            ? _solver.AtVertex(position, limit, bounds)
            : _solver.AtPendant(_network.Supplies.PendantPositions[position - _contraction.Vertices], limit);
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
