namespace VcQueue.Core;

/// <summary>
/// What the links that the best flow filled are worth. Cheap slots often share a bottleneck, which shortest paths do not see
/// and which binds wherever the switch is. Any bound holds with tolls added to the lanes, less the tolls on all those lanes
/// together; that is a Lagrangian relaxation of the links' capacities, so the choice of tolls affects only speed.
/// </summary>
internal sealed class Tolls(Skeleton skeleton, Network network, Duals duals)
{
    private const int SampledHubs = 31;

    private readonly List<(int Arc, long Toll)> _charged = [];

    /// <returns>The tolls on all the lanes together.</returns>
    public long Charge()
    {
        var (refund, ceiling) = (0L, duals.FilledArcs.IsEmpty ? 0 : TypicalPotential());
        foreach (var arc in duals.FilledArcs)
        {
            // Potential above that of a typical hub comes from the flow's own position, and binds no other.
            var toll =
                Math.Min(ceiling, duals.Potential[skeleton.ArcTail[arc]]) - duals.Potential[skeleton.HeadOf(arc)] - network.CostOf(arc);
            if (toll > 0)
            {
                _charged.Add((arc, toll));
                network.AddToCost(arc, toll);
                refund = CostScale.Plus(refund, network.LanesOf(arc), toll);
            }
        }

        return refund;
    }

    public void Lift()
    {
        foreach (var (arc, toll) in _charged)
        {
            network.AddToCost(arc, -toll);
        }

        _charged.Clear();
    }

    private long TypicalPotential()
    {
        var hubs = network.Hubs;
        Span<long> sample = stackalloc long[SampledHubs];
        for (var index = 0; index < sample.Length; index++)
        {
            sample[index] = duals.Potential[hubs[index * hubs.Length / sample.Length]];
        }

        sample.Sort();
        return sample[SampledHubs / 2];
    }
}
