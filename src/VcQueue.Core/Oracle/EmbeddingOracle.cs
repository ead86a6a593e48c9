namespace VcQueue.Core;

/// <summary>Finds the cheapest embedding of a virtual cluster, exactly, on any graph. For one thread at a time.</summary>
/// <remarks>
/// <para>
/// With the logical switch fixed at a <i>position</i>, the cheapest embedding of N VMs is an integral min-cost flow of N
/// units. A node has ⌊room / compute⌋ <i>slots</i> and a link ⌊room / bandwidth⌋ <i>lanes</i>, each at its demand times
/// the unit price. The answer is the cheapest flow over all positions. Lower bounds rule out nearly all of them unsolved.
/// </para>
/// <para>
/// Among equal prices the least link load wins, and then a fixed order: the answer depends only on the topology, the
/// rooms and prices, the shape and the budget. Prices that agree to about nine digits count as equal. Which of several
/// equally good embeddings is returned may change between releases.
/// </para>
/// </remarks>
public sealed class EmbeddingOracle
{
    private readonly Topology _topology;
    private readonly Stock _stock;
    private readonly PositionSearch _search;
    private readonly EmbeddingBuilder _builder;
    private readonly FitMemo _memo = new();

    /// <summary>Prepares for a graph. Only its wiring is read; rooms and prices come from <see cref="Set"/>.</summary>
    public EmbeddingOracle(Topology topology)
        : this(topology, WorkMeter.DefaultLimit)
    {
    }

    internal EmbeddingOracle(Topology topology, long workLimit)
    {
        var skeleton = new Skeleton(topology);
        _topology = topology;
        _stock = new Stock(skeleton);
        Work = new WorkMeter(workLimit);
        _search = new PositionSearch(skeleton, _stock, Work);
        _builder = new EmbeddingBuilder(topology, _stock);
    }

    internal WorkMeter Work { get; }

    /// <summary>Says how much of an element may be used, and what a unit of it costs. Both start at 0.</summary>
    /// <param name="element">The element's number in the topology.</param>
    /// <param name="room">At least 0.</param>
    /// <param name="unitPrice">From 0 to 1e200.</param>
    public void Set(int element, long room, double unitPrice)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)element, (uint)_topology.ElementCount, nameof(element));
        ArgumentOutOfRangeException.ThrowIfNegative(room);
        if (unitPrice is not (>= 0 and <= 1e200))
        {
            throw new ArgumentOutOfRangeException(nameof(unitPrice), unitPrice, "A unit price must be from 0 to 1e200.");
        }

        _memo.RoomChanged(_stock.Of(element).Room, room);
        _stock.Set(element, new Ware(room, unitPrice));
    }

    /// <summary>The cheapest embedding, if it costs less than the budget. A budget of 0 asks only whether the shape fits.</summary>
    public OracleAnswer Cheapest(Shape shape, double budget = double.PositiveInfinity)
    {
        if (shape is not { Vms: >= 1, Bandwidth: >= 1, Compute: >= 1 })
        {
            throw new ArgumentOutOfRangeException(nameof(shape), shape, "VMs, bandwidth and compute must each be at least 1.");
        }

        Work.Reset();
        var fits = _memo.Fits(shape);
        if (fits != false && budget > 0)
        {
            var dearest = _stock.PriceCeiling * shape.Vms * (shape.Compute + ((double)shape.Bandwidth * _topology.Nodes.Count));
            var answer = Search(shape, budget > dearest ? CostScale.Above(dearest) : CostScale.Below(budget));
            if (answer.Status == OracleStatus.Found)
            {
                _memo.Record(shape, fits: true);
                return answer.Price < budget ? answer : new OracleAnswer(OracleStatus.OverBudget);
            }

            // No embedding can cost as much as this budget, so it is not what stopped the search.
            fits = budget > dearest ? false : fits;
        }

        fits ??= !Work.IsSpent && _search.Run(shape, CostScale.Free, anyWillDo: true);
        if (Work.IsSpent)
        {
            return new OracleAnswer(OracleStatus.TooHard);
        }

        _memo.Record(shape, fits.Value);
        return new OracleAnswer(fits.Value ? OracleStatus.OverBudget : OracleStatus.DoesNotFit);
    }

    private OracleAnswer Search(Shape shape, CostScale scale)
    {
        while (_search.Run(shape, scale, anyWillDo: false) && !Work.IsSpent)
        {
            var price = _builder.PriceOf(_search.Best, shape);
            if (scale.Resolves(price, shape.Vms))
            {
                return new OracleAnswer(OracleStatus.Found, price, _builder.Build(_search.Best, shape));
            }

            scale = CostScale.Above(price);
        }

        return new OracleAnswer(OracleStatus.DoesNotFit);
    }
}
