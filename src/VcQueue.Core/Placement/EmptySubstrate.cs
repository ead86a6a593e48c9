namespace VcQueue.Core;

/// <summary>The substrate with nothing booked and nothing closed, which tells <c>unembeddable</c> from <c>no-capacity</c>.</summary>
internal sealed class EmptySubstrate(Hardware hardware, WorkMeter work)
{
    private const int MostKept = 1024;

    private static readonly Terms AnyTerms = new(1, RoomRule.Left);

    private readonly Dictionary<Needs, string?> _verdicts = [];
    private Hardware _hardware = hardware;
    private Occupancy? _own;
    private Lazy<Occupancy?>? _pooled;

    /// <summary>Why a cluster would not fit even here; null if it would, or if the search could not tell.</summary>
    public string? Objection(Needs needs)
    {
        if (_verdicts.TryGetValue(needs, out var known))
        {
            return known;
        }

        _own ??= Build(_hardware.Reopened());
        var status = _own.Placer.Cheapest(needs, AnyTerms, budget: 0).Status;
        if (status == OracleStatus.TooHard)
        {
            return null;
        }

        if (_verdicts.Count == MostKept)
        {
            _verdicts.Clear();
        }

        return _verdicts[needs] = status == OracleStatus.DoesNotFit ? Shortfall.WhenEmpty(_own, needs) + Advice(needs) : null;
    }

    public void Follow(Hardware after)
    {
        if (after.Physical != _hardware.Physical)
        {
            _verdicts.Clear();
            _pooled = null;
            _own?.Follow(after.Reopened().Conditions);
        }

        _hardware = after;
    }

    // One path for each VM caps a cluster at the links of one node, which a fabric with many paths does not.
    private string Advice(Needs needs) =>
        _hardware.Fabric is null && needs is { Bandwidth: > 0, Vms: > 1 } && HasSlotsFor(needs)
        && (_pooled ??= new(Pool)).Value is { } pooled
        && pooled.Placer.Cheapest(needs, AnyTerms, budget: 0).Status == OracleStatus.OverBudget
            ? " It would fit under --routing ecmp, which uses all equal paths."
            : "";

    private bool HasSlotsFor(Needs needs) =>
        _own!.Placer.Cheapest(needs with { Bandwidth = 0 }, AnyTerms, budget: 0).Status == OracleStatus.OverBudget;

    private Occupancy? Pool()
    {
        try
        {
            return Build(_hardware.ReopenedAsPools());
        }
        catch (TopologyException)
        {
            return null;
        }
    }

    private Occupancy Build(Hardware open) => Occupancy.Unpriced(new Ledger(open.Wiring, open.Conditions), open.Forwards, work);
}
