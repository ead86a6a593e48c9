using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>An upper bound with its proof.</summary>
/// <param name="Value">No schedule that keeps the capacities earns more.</param>
/// <param name="Tariff">The prices that show it.</param>
/// <param name="Floors">For each shape that pays anything, a price that none of its embeddings is below.</param>
internal sealed record UpperBound(double Value, Tariff Tariff, IReadOnlyDictionary<Shape, double> Floors);

/// <summary>
/// Turns any tariff into an upper bound. At each checkpoint the clusters that are there cost at most the substrate's worth.
/// Averaged over the checkpoints, Σ stay × price ≤ worth for the accepted requests, and so
/// profit ≤ worth + Σ max(0, benefit − stay × floor) over all requests, where a floor is any price that no embedding of the
/// shape is below. The oracle gives the best floor. Where it gives up, or there is no time to ask, a lower one stands.
/// </summary>
internal sealed class Pricing(Topology topology, Func<EmbeddingOracle, Shape, double, OracleAnswer>? ask = null)
{
    // The oracle takes prices that agree to about nine digits as equal, and sums of doubles round.
    private const double Margin = 1e-8;

    private readonly EmbeddingOracle _oracle = new(topology);
    private readonly Dictionary<Shape, List<Footprint>> _known = [];

    /// <summary>The embeddings found so far, for any stream on this topology.</summary>
    public IReadOnlyList<Footprint> KnownOf(Shape shape) => _known.GetValueOrDefault(shape) ?? [];

    /// <param name="demands">In the order of <see cref="ShapeDemand.Of"/>.</param>
    /// <param name="found">Told of each embedding that is cheaper than all known for its shape, and leaves some request a surplus.</param>
    public UpperBound Bound(ShapeDemand[] demands, Tariff tariff, Deadline deadline, Action<ShapeDemand, Footprint> found)
    {
        var floors = new Dictionary<Shape, double>();
        var (stockedCompute, stockedBandwidth) = (0L, 0L);
        foreach (var family in demands.GroupBy(demand => (demand.Shape.Compute, demand.Shape.Bandwidth)))
        {
            // At one switch position each further VM costs at least as much as the last, so the least price per VM never
            // falls as a cluster grows. Most large shapes are ruled out by that alone.
            var floorPerVm = tariff.LeastVmPrice(family.Key.Compute);
            foreach (var demand in family)
            {
                var shape = demand.Shape;
                var cheapestKnown = KnownOf(shape).Select(known => tariff.PriceOf(shape, known)).DefaultIfEmpty(double.PositiveInfinity).Min();
                var budget = Math.Min(demand.HighestOffer, cheapestKnown) * (1 - Margin);
                if (floorPerVm * shape.Vms < budget * (1 - Margin) && !deadline.HasPassed)
                {
                    Stock(tariff, 0, topology.Nodes.Count, shape.Compute, ref stockedCompute);
                    Stock(tariff, topology.Nodes.Count, topology.ElementCount, shape.Bandwidth, ref stockedBandwidth);
                    floorPerVm = Math.Max(floorPerVm, FloorOf(demand, budget, found) / shape.Vms);
                }

                floors[shape] = floorPerVm * shape.Vms * (1 - Margin);
            }
        }

        return new UpperBound((tariff.SubstrateWorth * (1 + Margin)) + demands.Sum(demand => demand.SurplusAt(floors[demand.Shape])), tariff, floors);
    }

    private double FloorOf(ShapeDemand demand, double budget, Action<ShapeDemand, Footprint> found)
    {
        var shape = demand.Shape;
        var answer = ask?.Invoke(_oracle, shape, budget) ?? _oracle.Cheapest(shape, budget);
        if (answer.Embedding is { } embedding)
        {
            var footprint = Footprint.Of(topology, embedding, shape.Compute);
            _known.TryAdd(shape, []);
            _known[shape].Add(footprint);
            found(demand, footprint);
        }

        return answer.Status switch
        {
            OracleStatus.Found => answer.Price,
            OracleStatus.OverBudget => budget,
            OracleStatus.DoesNotFit => double.PositiveInfinity,
            _ => 0,
        };
    }

    private void Stock(Tariff tariff, int first, int end, long size, ref long stockedSize)
    {
        for (var element = first; element < end && size != stockedSize; element++)
        {
            _oracle.Set(element, topology.CapacityOf(element), tariff.RateOf(element).PriceOf(size) / size);
        }

        stockedSize = size;
    }
}
