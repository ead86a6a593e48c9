using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// Turns any tariff into an upper bound. The oracle gives each shape its highest floor: the price of its cheapest embedding.
/// Where the oracle gives up, or there is no time to ask it, a lower floor stands and the bound stays valid.
/// </summary>
/// <param name="ask">Stands between this class and the oracle, for tests.</param>
internal sealed class PricingProblem(Topology topology, Func<EmbeddingOracle, Shape, double, OracleAnswer>? ask = null)
{
    private readonly EmbeddingOracle _oracle = new(topology);
    private readonly Dictionary<Shape, List<Footprint>> _known = [];

    /// <summary>The embeddings found so far, for any stream on this topology.</summary>
    public IReadOnlyList<Footprint> KnownOf(Shape shape) => _known.GetValueOrDefault(shape) ?? [];

    /// <param name="demands">In the order of <see cref="ShapeDemand.Of"/>.</param>
    /// <param name="found">Told of each embedding that is cheaper than all known for its shape, and leaves some request a surplus.</param>
    public UpperBound<Tariff> Bound(ShapeDemand[] demands, Tariff tariff, Deadline deadline, Action<ShapeDemand, Footprint> found)
    {
        var floors = new Dictionary<Shape, double>();
        var (shownCompute, shownBandwidth) = (0L, 0L);
        foreach (var family in demands.GroupBy(demand => (demand.Shape.Compute, demand.Shape.Bandwidth)))
        {
            // At one switch position each further VM costs at least as much as the last, so the least price per VM never
            // falls as a cluster grows. Most large shapes are ruled out by that alone.
            var floorPerVm = tariff.LeastVmPrice(family.Key.Compute);
            foreach (var demand in family)
            {
                var shape = demand.Shape;
                var cheapestKnown = KnownOf(shape).Select(known => tariff.PriceOf(shape, known))
                    .DefaultIfEmpty(double.PositiveInfinity).Min();
                var budget = Math.Min(demand.ChokePrice, cheapestKnown) * (1 - UpperBound.Margin);
                if (floorPerVm * shape.Vms < budget * (1 - UpperBound.Margin) && !deadline.HasPassed)
                {
                    Show(tariff, 0, topology.Nodes.Count, shape.Compute, ref shownCompute);
                    Show(tariff, topology.Nodes.Count, topology.ElementCount, shape.Bandwidth, ref shownBandwidth);
                    floorPerVm = Math.Max(floorPerVm, FloorOf(demand, budget, found) / shape.Vms);
                }

                floors[shape] = floorPerVm * shape.Vms;
            }
        }

        return UpperBound.Of(demands, tariff, tariff.SubstrateWorth, floors);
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

    private void Show(Tariff tariff, int first, int end, long size, ref long shownSize)
    {
        for (var element = first; element < end && size != shownSize; element++)
        {
            _oracle.Set(element, topology.CapacityOf(element), tariff.RateOf(element).PriceOf(size) / size);
        }

        shownSize = size;
    }
}
