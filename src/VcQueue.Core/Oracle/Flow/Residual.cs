using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>The flow so far at one position, sent outward from the switch, and what it leaves of each arc and offer.</summary>
internal sealed class Residual(Skeleton skeleton, Network network)
{
    // An arc's flow is minus its twin's. Spare counts the lanes left, and is known only once the link has carried flow.
    private readonly (int Flow, int Spare, bool IsUsed)[] _arcs = new (int, int, bool)[skeleton.ArcTail.Length];
    private readonly (int Offer, int Taken, bool IsUsed)[] _hubs = new (int, int, bool)[skeleton.Hubs];
    private readonly List<int> _usedArcs = [];
    private readonly List<int> _usedHubs = [];
    private int? _barredLeaf;

    public void Clear()
    {
        foreach (var arc in _usedArcs)
        {
            _arcs[arc] = default;
        }

        foreach (var hub in _usedHubs)
        {
            _hubs[hub] = default;
        }

        _usedArcs.Clear();
        _usedHubs.Clear();
        _barredLeaf = null;
    }

    /// <summary>Withdraws the offer of the leaf that holds the switch. Its VMs do not pass the hub.</summary>
    public void Bar(in LeafPosition leaf)
    {
        _barredLeaf = leaf.Leaf;
        Use(leaf.Hub);
    }

    /// <summary>False promises that every road of the hub is as it was at the start.</summary>
    public bool IsUsed(int hub) => _hubs[hub].IsUsed;

    /// <summary>The cost of one more unit along an arc: a refund where it undoes flow, and infinite where it is full.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long CostOf(int arc, long laneCost) => _arcs[arc] switch
    {
        { Flow: < 0 } => -laneCost,
        { IsUsed: true, Spare: 0 } => CostScale.Infinite,
        _ => laneCost,
    };

    /// <summary>How many more units can pass at that cost.</summary>
    public int CapacityOf(int arc) => _arcs[arc] switch
    {
        { Flow: < 0 and var flow } => -flow,
        { IsUsed: true, Spare: var spare } => spare,
        _ => network.LanesOf(arc),
    };

    public void Send(int arc, int units)
    {
        var twin = Skeleton.TwinOf(arc);
        if (!_arcs[arc].IsUsed)
        {
            _arcs[arc] = _arcs[twin] = (0, network.LanesOf(arc), true);
            _usedArcs.Add(arc);
            _usedArcs.Add(twin);
            Use(skeleton.HeadOf(arc));
            Use(skeleton.HeadOf(twin));
        }

        _arcs[arc].Flow += units;
        _arcs[arc].Spare -= units;
        _arcs[twin].Flow -= units;
        _arcs[twin].Spare += units;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long NextSlotCost(int hub) => _hubs[hub].IsUsed ? NextOffer(hub).Cost : network.CheapestOffer[hub];

    /// <summary>What is left of the hub's cheapest offer that has anything left.</summary>
    public Offer NextOffer(int hub)
    {
        ref var state = ref _hubs[hub];
        if (network.CheapestOffer[hub] == CostScale.Infinite)
        {
            return Offer.None;
        }

        Use(hub);
        var all = network.CheapestOffersFirstAt(hub);
        while (state.Offer < all.Length && (state.Taken == all[state.Offer].Units || all[state.Offer].Leaf == _barredLeaf))
        {
            (state.Offer, state.Taken) = (state.Offer + 1, 0);
        }

        return state.Offer < all.Length
            ? all[state.Offer] with { Units = all[state.Offer].Units - state.Taken }
            : Offer.None;
    }

    /// <summary>Takes units of the offer that <see cref="NextOffer"/> has just given.</summary>
    public void Take(int hub, int units) => _hubs[hub].Taken += units;

    /// <summary>Lists the offers that the flow draws on, and the arcs that it fills.</summary>
    public void ListUse(List<Offer> offers, List<int> filledArcs)
    {
        foreach (var hub in _usedHubs)
        {
            var all = network.OffersAt(hub);
            for (var index = 0; index <= _hubs[hub].Offer && index < all.Length; index++)
            {
                var units = index < _hubs[hub].Offer ? all[index].Units : _hubs[hub].Taken;
                if (units > 0 && all[index].Leaf != _barredLeaf)
                {
                    offers.Add(all[index]);
                }
            }
        }

        foreach (var arc in _usedArcs)
        {
            if (_arcs[arc].Spare == 0)
            {
                filledArcs.Add(arc);
            }
        }
    }

    /// <summary>Writes the flow in element numbers, given the offers that <see cref="ListUse"/> found.</summary>
    public void AddTo(Solution solution, ReadOnlySpan<Offer> used)
    {
        foreach (var arc in _usedArcs)
        {
            if (_arcs[arc].Flow is > 0 and var paths)
            {
                var (link, next) = skeleton.FirstStepOf(arc);
                solution.Links.Add((link, skeleton.NodeOf[skeleton.ArcTail[arc]], next, paths));
                if (skeleton.NodeOf[skeleton.HeadOf(arc)] is var far && far != next)
                {
                    solution.Links.Add((skeleton.FirstStepOf(Skeleton.TwinOf(arc)).Link, next, far, paths));
                }
            }
        }

        foreach (var offer in used)
        {
            var (_, units, leaf, hub) = offer;
            var isPartlyTaken = _hubs[hub].Offer < network.OffersAt(hub).Length && network.OffersAt(hub)[_hubs[hub].Offer] == offer;
            var vms = isPartlyTaken ? _hubs[hub].Taken : units;
            solution.Hosts.Add((leaf == Offer.Own ? skeleton.NodeOf[hub] : skeleton.Leaves[leaf].Node, vms));
            if (leaf != Offer.Own)
            {
                solution.Links.Add((skeleton.Leaves[leaf].Link, skeleton.NodeOf[hub], skeleton.Leaves[leaf].Node, vms));
            }
        }
    }

    private void Use(int hub)
    {
        if (!_hubs[hub].IsUsed)
        {
            _hubs[hub].IsUsed = true;
            _usedHubs.Add(hub);
        }
    }
}
