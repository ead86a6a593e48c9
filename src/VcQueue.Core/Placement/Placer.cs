namespace VcQueue.Core;

/// <summary>How much of an open element's compute or bandwidth a cluster may use. Named resources always give what is left.</summary>
internal enum RoomRule
{
    /// <summary>What is left of its capacity.</summary>
    Left,

    /// <summary>Its whole capacity, however much is booked. The accept test then keeps the load within the algorithm's bound.</summary>
    Whole,

    /// <summary>The same, unless its unit price has reached α. That keeps the bound where no accept test sees the whole load.</summary>
    WholeBelowAlpha,
}

/// <summary>What a search takes as given.</summary>
internal readonly record struct Terms(double Alpha, RoomRule Room);

/// <summary>
/// Turns needs into the oracle's question. The oracle keeps a room and a price for every element, and this class keeps them
/// in step with the ledger under the latest <see cref="Terms"/>, so that a search costs no pass over the substrate to set up.
/// </summary>
internal sealed class Placer
{
    // Spare embeddings are pushed toward the last servers in this many steps of price.
    private const int SpareZones = 8;

    private readonly Ledger _ledger;
    private readonly Policy _policy;
    private readonly SpareEmbeddings _spares;
    private Supply[]? _zoned;
    private Terms _terms;
    private int _classVersion;

    public Placer(Ledger ledger, Policy policy, Predicate<int>? forwards, WorkMeter work)
    {
        (_ledger, _policy, _terms) = (ledger, policy, new Terms(1, policy.Overbooks ? RoomRule.Whole : RoomRule.Left));
        Oracle = new EmbeddingOracle(ledger.Graph, forwards, work) { StateOf = StateOf };
        (_spares, Devices) = (new SpareEmbeddings(Room, EmbedOutOfTheWay), new DeviceChoice(ledger, policy.Packing));
    }

    public EmbeddingOracle Oracle { get; }

    public DeviceChoice Devices { get; }

    /// <summary>The room that the oracle sees on an element, under the terms of the latest search.</summary>
    public long Room(int element) => _ledger.IsOpen(element) ? RoomIfOpen(element) : 0;

    public long RoomIfOpen(int element) => _terms.Room == RoomRule.Left ? _ledger.Left(element)
        : _terms.Room == RoomRule.WholeBelowAlpha && UnitPrice(element) >= _terms.Alpha ? 0 : _ledger.Capacity(element);

    public double UnitPrice(int element) => _policy.Pricing.UnitPrice(element, _terms.Alpha);

    /// <summary>The cheapest embedding of a new cluster, with its devices, if it costs less than the budget.</summary>
    public OracleAnswer Cheapest(Needs needs, Terms terms, double budget)
    {
        Use(terms);

        // The oracle finds a plain cluster's slots by itself, from what it has kept. A budget of 0 reads no price.
        if (needs.IsPlain && (budget == 0 || _policy.Packing is not { Steers: true }))
        {
            return Oracle.Cheapest(needs.Shape, budget);
        }

        var answer = Oracle.Cheapest(QuestionFor(needs), budget);
        return answer.Embedding is { } found ? answer with { Embedding = Devices.Name(found, needs, []) } : answer;
    }

    /// <summary>Asks only whether it fits: the answer is <see cref="OracleStatus.OverBudget"/> if it does.</summary>
    public OracleAnswer Fit(Needs needs, Terms terms)
    {
        Use(terms);
        return needs.IsPlain && _spares.Prove(needs.Shape) ? new(OracleStatus.OverBudget) : Cheapest(needs, terms, budget: 0);
    }

    /// <summary>Sets the terms for what follows. Only the room and price of a loaded element depend on them.</summary>
    public void Use(Terms terms)
    {
        var matters = terms.Room != _terms.Room
            || (terms.Alpha != _terms.Alpha && (_policy.Pricing.FollowsAlpha || terms.Room == RoomRule.WholeBelowAlpha));
        _terms = terms;
        for (var element = 0; matters && element < _ledger.Count; element++)
        {
            if (_ledger.Load(element) > 0)
            {
                RoomChanged(element);
            }
        }
    }

    /// <summary>The question for these needs, under the terms of the latest search.</summary>
    public Question QuestionFor(Needs needs)
    {
        var packing = _policy.Packing is { Steers: true } ? _policy.Packing : null;
        if (packing is not null && packing.ClassVersion != _classVersion)
        {
            _classVersion = packing.ClassVersion;
            for (var node = 0; node < _ledger.Graph.Nodes.Count; node++)
            {
                Oracle.StateChanged(node);
            }
        }

        var (_, _, within, spread, _) = needs.Rules;
        return new Question(needs.Vms, needs.Bandwidth, [])
        {
            SupplyOf = node => SlotsOn(node, needs) is > 0 and var slots
                ? new(slots, (UnitPrice(node) * needs.Compute) + (packing?.Surcharge(needs, node) ?? 0))
                : default,
            Allowed = _ledger.Labels.Allowed(needs.Rules),
            Within = within is null ? null : _ledger.Labels.DomainsOf(within),
            Spread = spread is null ? null : _ledger.Labels.DomainsOf(spread.Label),
            MostPerDomain = spread?.Max ?? 0,
        };
    }

    /// <summary>Whether a server takes new VMs of this cluster at all, its labels aside.</summary>
    public bool Takes(int node, Needs needs) =>
        _ledger.StateOf(node) <= (needs.Bandwidth > 0 ? Availability.Open : Availability.WithoutBandwidth) && !_ledger.IsSqueezed(node);

    /// <summary>A server's slots, its labels aside: the least that its compute, each resource and the rules allow.</summary>
    public int SlotsOn(int node, Needs needs)
    {
        var room = needs.Compute > 0 ? RoomIfOpen(node) : 0;
        if (room < needs.Compute || !Takes(node, needs))
        {
            return 0;
        }

        var most = Math.Min(
            Math.Min(needs.Vms, needs.Rules.MaxPerNode ?? needs.Vms), _ledger.Machines.SlotsOn(node, needs.Resources).Slots);
        return (int)(needs.Compute > 0 ? Math.Min(most, room / needs.Compute) : most);
    }

    public void Booked() => _spares.Booked();

    public void RoomChanged(int element)
    {
        _spares.RoomChanged();
        Oracle.Set(element, Room(element), UnitPrice(element));
        if (_ledger.Graph.IsNode(element))
        {
            Oracle.StateChanged(element);
            return;
        }

        Oracle.SetUsable(element, _ledger.StateOf(element) < Availability.Drained);
        var (source, target) = _ledger.Graph.EndsOf(element);
        foreach (var end in _policy.Packing is null ? [] : (ReadOnlySpan<int>)[source, target])
        {
            if (_ledger.IsServer(end))
            {
                Oracle.StateChanged(end);
            }
        }
    }

    private NodeState StateOf(int node) => new(
        _ledger.IsServer(node),
        RoomIfOpen(node),
        _ledger.Machines.KindOf(node),
        _ledger.StateOf(node),
        _ledger.IsSqueezed(node),
        _policy.Packing?.StateOf(node) ?? default);

    // Among equals, bookings take the first servers, so an embedding on the last ones keeps its room longest.
    private Footprint? EmbedOutOfTheWay(Shape shape)
    {
        if (Oracle.Cheapest(shape, budget: 0).Status != OracleStatus.OverBudget)
        {
            return null;
        }

        var (needs, nodes) = (new Needs(shape.Vms, shape.Bandwidth, shape.Compute), _ledger.Graph.Nodes.Count);
        _zoned ??= new Supply[nodes];
        for (var node = 0; node < nodes; node++)
        {
            _zoned[node] = new(SlotsOn(node, needs), (SpareZones - (node * SpareZones / nodes)) * (double)shape.Compute);
        }

        return Oracle.Cheapest(new Question(shape.Vms, shape.Bandwidth, _zoned), double.PositiveInfinity).Embedding is { } embedding
            ? Footprint.Of(_ledger.Graph, embedding, shape.Compute)
            : null;
    }
}
