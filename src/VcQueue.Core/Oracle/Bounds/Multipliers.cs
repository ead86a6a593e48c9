namespace VcQueue.Core;

/// <summary>
/// What the links that the best flow filled are worth. Cheap slots often share a bottleneck, which shortest paths do not see and
/// which binds wherever the switch is. Any bound holds with a multiplier added to each arc's cost, less the multipliers times the
/// capacities. That is a Lagrangian relaxation of the capacities, so the choice of multipliers affects only speed.
/// </summary>
internal sealed class Multipliers(Contraction contraction, Network network, Duals duals)
{
    private const int SampledVertices = 31;

    private readonly List<(int Arc, long Multiplier)> _charged = [];

    /// <returns>The multipliers times the capacities.</returns>
    public long Charge()
    {
        var (refund, ceiling) = (0L, duals.FilledArcs.Count == 0 ? 0 : TypicalPotential());
        foreach (var arc in duals.FilledArcs)
        {
            // Potential above that of a typical vertex comes from the flow's own position, and binds no other.
            var multiplier =
                Math.Min(ceiling, duals.Potential[contraction.ArcTail[arc]]) - duals.Potential[contraction.HeadOf(arc)] - network.CostOf(arc);
            if (multiplier > 0)
            {
                _charged.Add((arc, multiplier));
                network.AddToCost(arc, multiplier);
                refund = CostScale.Plus(refund, network.CapacityOf(arc), multiplier);
            }
        }

        return refund;
    }

    public void Lift()
    {
        foreach (var (arc, multiplier) in _charged)
        {
            network.AddToCost(arc, -multiplier);
        }

        _charged.Clear();
    }

    private long TypicalPotential()
    {
        var vertices = network.Vertices;
        Span<long> sample = stackalloc long[SampledVertices];
        for (var index = 0; index < sample.Length; index++)
        {
            sample[index] = duals.Potential[vertices[index * vertices.Length / sample.Length]];
        }

        sample.Sort();
        return sample[SampledVertices / 2];
    }
}
