using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>An arc with at least one lane, and the cost of a lane. Its twin is a road too, at the same cost.</summary>
/// <param name="Arc">Its number in the <see cref="Skeleton"/>.</param>
internal readonly record struct Road(long Cost, int Head, int Arc);

/// <summary>The graph that one shape can use: for each hub, its roads and its offers.</summary>
internal sealed class Network
{
    private readonly Skeleton _skeleton;
    private readonly Stock _stock;
    private readonly Offers _gathered;

    // Each hub has a fixed stretch of both arrays, filled from its start up to its end.
    private readonly Road[] _roads;
    private readonly Offer[] _offers;
    private readonly int[] _roadStart;
    private readonly int[] _roadEnd;
    private readonly int[] _offerStart;
    private readonly int[] _offerEnd;
    private readonly bool[] _isSorted;
    private readonly bool[] _isHub;
    private Shape _shape;

    public Network(Skeleton skeleton, Stock stock, Offers offers)
    {
        (_skeleton, _stock, _gathered) = (skeleton, stock, offers);
        _roadStart = skeleton.StartsOf(skeleton.ArcTail);
        _offerStart = skeleton.StartsOf(skeleton.Leaves.Select(leaf => leaf.Hub).Concat(Enumerable.Range(0, skeleton.Hubs)));
        (_roads, _roadEnd) = (new Road[_roadStart[^1]], new int[_roadStart.Length]);
        (_offers, _offerEnd) = (new Offer[_offerStart[^1]], new int[_offerStart.Length]);
        (_isSorted, _isHub, CheapestOffer) = (new bool[skeleton.Hubs], new bool[skeleton.Hubs], new long[skeleton.Hubs]);
    }

    /// <summary>The cost of each hub's cheapest offer.</summary>
    public long[] CheapestOffer { get; }

    public ReadOnlySpan<int> Hubs => _gathered.Hubs;

    public int RoadCount { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Road> RoadsFrom(int hub) => new(_roads, _roadStart[hub], _roadEnd[hub] - _roadStart[hub]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Offer> OffersAt(int hub) => new(_offers, _offerStart[hub], _offerEnd[hub] - _offerStart[hub]);

    public ReadOnlySpan<Offer> CheapestOffersFirstAt(int hub)
    {
        if (!_isSorted[hub])
        {
            _offers.AsSpan(_offerStart[hub].._offerEnd[hub]).Sort();
            _isSorted[hub] = true;
        }

        return OffersAt(hub);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int LanesOf(int arc) => (int)Branchless.Min(_shape.Vms, _stock.Edges[arc >> 1].Room / _shape.Bandwidth);

    public long CostOf(int arc) => Find(arc).Cost;

    /// <summary>Changes the cost of a road and of its twin.</summary>
    public void AddToCost(int arc, long extra)
    {
        foreach (var direction in (ReadOnlySpan<int>)[arc, Skeleton.TwinOf(arc)])
        {
            ref var road = ref Find(direction);
            road = road with { Cost = road.Cost + extra };
        }
    }

    /// <summary>Builds the graph around the offers that were gathered for the same shape and scale.</summary>
    [MethodImpl(Compile.AtOnce)]
    public void Build(Shape shape, CostScale scale)
    {
        _shape = shape;
        SpreadOffers();
        _roadStart.CopyTo(_roadEnd, 0);
        Array.Clear(_isHub);
        var (factor, count) = (scale.Factor * shape.Bandwidth, 0);
        var edges = _stock.Edges;
        for (var edge = 0; edge < _skeleton.DirectLinks.Length; edge++)
        {
            count += Add(edge, edges[edge], factor, CostScale.Hop, scale.Limit);
        }

        foreach (var hub in Hubs[_skeleton.FixedHubs..])
        {
            _isHub[hub] = true;
            var edge = _skeleton.FirstEdgeTo(hub - _skeleton.FixedHubs);
            count += Add(edge, edges[edge], factor, CostScale.Hop, scale.Limit);
            count += Add(edge + 1, edges[edge + 1], factor, CostScale.Hop, scale.Limit);
        }

        // A relay that is only an edge need not be tried as a position: see the rule for leaves, with no VMs on the node.
        for (var relay = 0; relay < _skeleton.Relays; relay++)
        {
            var edge = _skeleton.EdgeThrough(relay);
            count += Add(edge, edges[edge], factor, 2 * CostScale.Hop, _isHub[_skeleton.FixedHubs + relay] ? 0 : scale.Limit);
        }

        RoadCount = 2 * count;
    }

    /// <summary>Keeps a road and its twin only if, in one direction, it costs at most the slack beyond the rise in potential.</summary>
    [MethodImpl(Compile.AtOnce)]
    public void KeepRoadsWithin(long[] potential, long slack)
    {
        RoadCount = 0;
        foreach (var hub in Hubs)
        {
            var end = _roadStart[hub];
            foreach (var road in RoadsFrom(hub))
            {
                var rise = potential[hub] - potential[road.Head];
                _roads[end] = road;
                end += Branchless.Less(road.Cost + Branchless.Min(rise, -rise), slack + 1);
            }

            (_roadEnd[hub], RoadCount) = (end, RoadCount + end - _roadStart[hub]);
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private void SpreadOffers()
    {
        _offerStart.CopyTo(_offerEnd, 0);
        Array.Clear(_isSorted);
        Array.Fill(CheapestOffer, CostScale.Infinite);
        foreach (ref readonly var offer in _gathered.All)
        {
            _offers[_offerEnd[offer.Hub]++] = offer;
            CheapestOffer[offer.Hub] = Branchless.Min(CheapestOffer[offer.Hub], offer.Cost);
        }
    }

    // Both roads are written whether or not the edge is usable, and kept only if it is.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Add(int edge, Ware ware, double factor, long hops, long limit)
    {
        var cost = CostScale.CostOf(ware.Price, factor) + hops;
        var kept = Branchless.Less(_shape.Bandwidth - 1, ware.Room) & Branchless.Less(cost, limit);
        var (source, target) = (_skeleton.ArcTail[2 * edge], _skeleton.ArcTail[(2 * edge) + 1]);
        var (outward, inward) = (_roadEnd[source], _roadEnd[target]);
        (_roads[outward], _roads[inward]) = (new Road(cost, target, 2 * edge), new Road(cost, source, (2 * edge) + 1));
        (_roadEnd[source], _roadEnd[target]) = (outward + kept, inward + kept);
        return kept;
    }

    private ref Road Find(int arc)
    {
        var index = _roadStart[_skeleton.ArcTail[arc]];
        while (_roads[index].Arc != arc)
        {
            index++;
        }

        return ref _roads[index];
    }
}
