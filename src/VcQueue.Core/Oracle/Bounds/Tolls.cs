namespace VcQueue.Core;

/// <summary>
/// What the links that the best flow filled are worth: their dual prices. Cheap slots often share a bottleneck, which
/// shortest paths do not see and which binds wherever the switch is. Any bound holds with these tolls added to the lanes,
/// less the tolls on all those lanes together; that is a Lagrangian relaxation of the links' capacities.
/// </summary>
internal sealed class Tolls(Network network)
{
    private readonly List<(int Arc, long Toll)> _tolls = [];

    /// <summary>Whether there are tolls that no bound has used yet.</summary>
    public bool AreNew { get; private set; }

    /// <summary>The tolls on all the lanes together.</summary>
    public long Refund { get; private set; }

    public void Clear()
    {
        _tolls.Clear();
        (Refund, AreNew) = (0, false);
    }

    public void Add(int arc, long toll)
    {
        if (toll > 0)
        {
            _tolls.Add((arc, toll));
            (Refund, AreNew) = (CostScale.Plus(Refund, network.LanesOf(arc), toll), true);
        }
    }

    public void Charge() => Adjust(1);

    public void Lift() => Adjust(-1);

    private void Adjust(int sign)
    {
        AreNew = false;
        foreach (var (arc, toll) in _tolls)
        {
            network.AddToCost(arc, sign * toll);
        }
    }
}
