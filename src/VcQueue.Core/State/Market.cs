namespace VcQueue.Core;

/// <summary>
/// The substrate as the oracle sees it. Every change of load, hardware or α goes through here, so that the oracle's
/// room and unit price for each element are always those that the ledger and the policy give.
/// </summary>
internal sealed class Market
{
    private const int WitnessZones = 8;

    private readonly EmbeddingOracle _oracle;
    private readonly double[] _nodePrices;
    private readonly double[] _nodePricesWanted;
    private readonly FitWitnesses _witnesses;
    private EmbeddingOracle? _emptyOracle;
    private double _priceCeiling = double.PositiveInfinity;
    private bool _nodesRepriced;

    public Market(Topology topology, EngineOptions options, double alpha)
    {
        Ledger = new Ledger(topology);
        Policy = options.Algorithm.CreatePolicy(Ledger, options);
        _oracle = new EmbeddingOracle(topology);
        _witnesses = new FitWitnesses(Room, EmbedOutOfTheWay);
        (_nodePrices, _nodePricesWanted) = (new double[topology.Nodes.Count], new double[topology.Nodes.Count]);
        Alpha = alpha;
        Policy.FollowAlpha(alpha);
        RefreshAll();
    }

    public Ledger Ledger { get; }

    public Policy Policy { get; }

    public double Alpha { get; private set; }

    public long Room(int element)
    {
        if (!Ledger.IsOpen(element))
        {
            return 0;
        }

        if (!Policy.Overbooks)
        {
            return Math.Max(0, Ledger.Capacity(element) - Ledger.Load(element));
        }

        return double.IsFinite(_priceCeiling) && Policy.UnitPrice(element) >= _priceCeiling ? 0 : Ledger.Capacity(element);
    }

    public OracleAnswer Cheapest(Shape shape, double budget)
    {
        // A budget of 0 reads no price.
        if (budget > 0 && (Policy.Steers || _nodesRepriced))
        {
            Policy.PriceNodes(shape, _nodePricesWanted);
            ShowNodePrices();
            _nodesRepriced = Policy.Steers;
        }

        return _oracle.Cheapest(shape, budget);
    }

    /// <summary>Asks only whether the shape fits: the answer is <see cref="OracleStatus.OverBudget"/> if it does.</summary>
    public OracleAnswer Fit(Shape shape) => _witnesses.Prove(shape) ? new(OracleStatus.OverBudget) : _oracle.Cheapest(shape, budget: 0);

    /// <summary>Whether the shape is known not to fit even with nothing booked and nothing drained.</summary>
    public bool IsUnembeddable(Shape shape)
    {
        if (_emptyOracle is null)
        {
            _emptyOracle = new EmbeddingOracle(Ledger.Graph);
            for (var element = 0; element < Ledger.Count; element++)
            {
                _emptyOracle.Set(element, Ledger.Capacity(element), unitPrice: 0);
            }
        }

        return _emptyOracle.Cheapest(shape, budget: 0).Status == OracleStatus.DoesNotFit;
    }

    public void SetAlpha(double alpha)
    {
        if (alpha != Alpha)
        {
            Alpha = alpha;
            if (Policy.FollowAlpha(alpha))
            {
                RefreshLoaded();
            }
        }
    }

    /// <summary>
    /// Closes or reopens the elements priced at α or more. No accepted request can use one, and the load bounds of the
    /// overbooking algorithms rest on that. A move faces no accept test, so it must be kept off them this way.
    /// </summary>
    public void CloseSaturated(bool closed)
    {
        if (Policy.Overbooks)
        {
            _priceCeiling = closed ? Alpha : double.PositiveInfinity;
            RefreshLoaded();
        }
    }

    public void Place(Footprint footprint)
    {
        Ledger.Add(footprint);
        Policy.Placed(footprint);
        _witnesses.Booked();
        Refresh(footprint);
    }

    public void Lift(Footprint footprint)
    {
        Ledger.Remove(footprint);
        Policy.Lifted(footprint);
        Refresh(footprint);
    }

    public void SetDrained(int element, bool drained)
    {
        Ledger.SetDrained(element, drained);
        Refresh(element);
        for (var link = Ledger.Graph.Nodes.Count; Ledger.Graph.IsNode(element) && link < Ledger.Count; link++)
        {
            if (Ledger.Graph.EndsOf(link) is var (source, target) && (source == element || target == element))
            {
                Refresh(link);
            }
        }
    }

    public void SetCapacity(int element, long capacity)
    {
        Ledger.SetCapacity(element, capacity);
        Policy.Resized(element);
        _emptyOracle?.Set(element, capacity, unitPrice: 0);
        Refresh(element);
        RefreshLoaded();
    }

    public void RefreshAll()
    {
        for (var element = 0; element < Ledger.Count; element++)
        {
            Refresh(element);
        }
    }

    // The price of an element with no load depends on neither α nor the size of the substrate.
    private void RefreshLoaded()
    {
        for (var element = 0; element < Ledger.Count; element++)
        {
            if (Ledger.Load(element) > 0)
            {
                Refresh(element);
            }
        }
    }

    private void Refresh(Footprint footprint)
    {
        foreach (var use in footprint.Loads)
        {
            Refresh(use.Element);
        }
    }

    private void Refresh(int element)
    {
        Policy.RoomChanged(element);
        _witnesses.RoomChanged();
        Show(element, Policy.UnitPrice(element));
    }

    // Among equals, bookings take the first servers, so an embedding on the last ones keeps its room longest.
    private Footprint? EmbedOutOfTheWay(Shape shape)
    {
        if (_oracle.Cheapest(shape, budget: 0).Status != OracleStatus.OverBudget)
        {
            return null;
        }

        for (var node = 0; node < _nodePricesWanted.Length; node++)
        {
            _nodePricesWanted[node] = WitnessZones - (node * WitnessZones / _nodePricesWanted.Length);
        }

        ShowNodePrices();
        _nodesRepriced = true;
        return _oracle.Cheapest(shape).Embedding is { } embedding ? Footprint.Of(Ledger.Graph, embedding, shape.Compute) : null;
    }

    private void ShowNodePrices()
    {
        for (var node = 0; node < _nodePrices.Length; node++)
        {
            if (_nodePricesWanted[node] != _nodePrices[node])
            {
                Show(node, _nodePricesWanted[node]);
            }
        }
    }

    private void Show(int element, double unitPrice)
    {
        _oracle.Set(element, Room(element), unitPrice);
        if (element < _nodePrices.Length)
        {
            _nodePrices[element] = unitPrice;
        }
    }
}
