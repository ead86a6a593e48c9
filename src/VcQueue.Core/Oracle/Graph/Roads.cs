namespace VcQueue.Core;

/// <summary>An arc with at least one lane, and the cost of a lane.</summary>
/// <param name="Arc">Its number in the <see cref="Skeleton"/>.</param>
internal readonly record struct Road(long Cost, int Head, int Arc);

/// <summary>The arcs between hubs that one shape can use. A road's twin is a road too, at the same cost.</summary>
internal sealed class Roads(Skeleton skeleton, Stock stock)
{
    private readonly Road[] _roads = new Road[skeleton.ArcHead.Length + 1];
    private readonly int[] _first = new int[skeleton.Hubs + 1];
    private Shape _shape;

    public ReadOnlySpan<Road> From(int hub) => _roads.AsSpan(_first[hub].._first[hub + 1]);

    public int LanesOf(int arc) => (int)Math.Min(_shape.Vms, stock.Arcs[arc].Room / _shape.Bandwidth);

    public void Gather(Shape shape, CostScale scale)
    {
        _shape = shape;
        var (factor, bandwidth, limit) = (scale.Factor * shape.Bandwidth, shape.Bandwidth, scale.Limit);
        var wares = stock.Arcs;
        var (roads, heads, firstArc) = (_roads, skeleton.ArcHead, skeleton.FirstArc);
        int count = 0, arc = 0;
        for (var hub = 1; hub < firstArc.Length; hub++)
        {
            for (var end = firstArc[hub]; arc < end; arc++)
            {
                // Written whether or not it is kept: a branch here would be mispredicted half the time.
                var cost = CostScale.CostOf(wares[arc].Price, factor) + CostScale.Hop;
                roads[count] = new Road(cost, heads[arc], arc);
                count += wares[arc].Room >= bandwidth & cost < limit ? 1 : 0;
            }

            _first[hub] = count;
        }
    }
}
