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
/// those of the ledger under the latest <see cref="Terms"/>, so that a search costs no pass over the substrate to set up.
/// </summary>
internal sealed class Placer
{
    // Spare embeddings are pushed toward the last servers in this many steps of price.
    private const int SpareZones = 8;

    private readonly Ledger _ledger;
    private readonly Policy _policy;
    private readonly SpareEmbeddings _spares;
    private readonly Supply[] _supplies;
    private Terms _terms;
    private int[] _slotsByKind = [];

    public Placer(Ledger ledger, Policy policy, Predicate<int>? forwards, WorkMeter work)
    {
        (_ledger, _policy, _terms) = (ledger, policy, new Terms(1, policy.Overbooks ? RoomRule.Whole : RoomRule.Left));
        (Oracle, _supplies) = (new EmbeddingOracle(ledger.Graph, forwards, work), new Supply[ledger.Graph.Nodes.Count]);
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

    /// <summary>The question for these needs. Its supplies are overwritten by the next.</summary>
    public Question QuestionFor(Needs needs)
    {
        CountSlots(needs);
        if (_policy.Packing is { Steers: true } packing)
        {
            packing.PriceSlots(needs, _supplies);
        }

        var (_, _, within, spread, _) = needs.Rules;
        return new Question(needs.Vms, needs.Bandwidth, _supplies)
        {
            Within = within is null ? null : _ledger.Labels.DomainsOf(within),
            Spread = spread is null ? null : _ledger.Labels.DomainsOf(spread.Label),
            MostPerDomain = spread?.Max ?? 0,
        };
    }

    /// <summary>Whether a server takes new VMs of this cluster at all, its labels aside.</summary>
    public bool Takes(int node, Needs needs) =>
        _ledger.StateOf(node) <= (needs.Bandwidth > 0 ? Availability.Open : Availability.WithoutBandwidth) && !_ledger.IsSqueezed(node);

    public void Booked() => _spares.Booked();

    public void RoomChanged(int element)
    {
        _spares.RoomChanged();
        Oracle.Set(element, Room(element), UnitPrice(element));
        if (!_ledger.Graph.IsNode(element))
        {
            Oracle.SetUsable(element, _ledger.StateOf(element) < Availability.Drained);
        }
    }

    // A server's slots are the least that its compute, each resource and the rules allow.
    private void CountSlots(Needs needs)
    {
        var (machines, allowed) = (_ledger.Machines, _ledger.Labels.Allowed(needs.Rules));
        var (most, compute, resources) = (Math.Min(needs.Vms, needs.Rules.MaxPerNode ?? needs.Vms), needs.Compute, needs.Resources);
        _slotsByKind = _slotsByKind.Length < machines.Kinds ? new int[2 * machines.Kinds] : _slotsByKind;
        _slotsByKind.AsSpan(0, machines.Kinds).Fill(-1);
        for (var node = 0; node < _supplies.Length; node++)
        {
            var room = compute > 0 ? RoomIfOpen(node) : 0;
            if (room < compute || allowed?[node] == false || !Takes(node, needs))
            {
                _supplies[node] = default;
                continue;
            }

            ref var ofKind = ref _slotsByKind[machines.KindOf(node)];
            ofKind = ofKind >= 0 ? ofKind : (int)Math.Min(most, machines.Of(node).Slots(resources).Slots);
            _supplies[node] = new Supply(compute > 0 ? (int)Math.Min(ofKind, room / compute) : ofKind, UnitPrice(node) * compute);
        }
    }

    // Among equals, bookings take the first servers, so an embedding on the last ones keeps its room longest.
    private Footprint? EmbedOutOfTheWay(Shape shape)
    {
        if (Oracle.Cheapest(shape, budget: 0).Status != OracleStatus.OverBudget)
        {
            return null;
        }

        CountSlots(new Needs(shape.Vms, shape.Bandwidth, shape.Compute));
        for (var node = 0; node < _supplies.Length; node++)
        {
            _supplies[node] = _supplies[node] with { Price = (SpareZones - (node * SpareZones / _supplies.Length)) * (double)shape.Compute };
        }

        return Oracle.Cheapest(new Question(shape.Vms, shape.Bandwidth, _supplies), double.PositiveInfinity).Embedding is { } embedding
            ? Footprint.Of(_ledger.Graph, embedding, shape.Compute)
            : null;
    }
}
