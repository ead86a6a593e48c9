using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// An upper bound with its proof, which holds for any prices. At each checkpoint the clusters that are there cost at most
/// the substrate's worth. Averaged over the checkpoints, Σ stay × price ≤ worth for the accepted requests, and so
/// profit ≤ worth + Σ max(0, benefit − stay × floor) over all requests.
/// </summary>
/// <param name="Value">No schedule that keeps the capacities earns more.</param>
/// <param name="Floors">For each shape that could earn anything, a price that none of its embeddings is below.</param>
internal abstract record UpperBound(double Value, IReadOnlyDictionary<Shape, double> Floors)
{
    /// <summary>The oracle takes prices that agree to about nine digits as equal, and sums of doubles round.</summary>
    public const double Margin = 1e-8;

    /// <summary>Infinite for a shape that fits nowhere or pays nothing.</summary>
    public double FloorOf(Shape shape) => Floors.GetValueOrDefault(shape, double.PositiveInfinity);

    public static UpperBound<TTariff> Of<TTariff>(ShapeDemand[] demands, TTariff tariff, double worth, Dictionary<Shape, double> floors) =>
        new((worth * (1 + Margin)) + demands.Sum(demand => demand.SurplusAt(floors[demand.Shape] * (1 - Margin))), floors, tariff);
}

/// <summary>An upper bound and the prices that show it.</summary>
internal sealed record UpperBound<TTariff>(double Value, IReadOnlyDictionary<Shape, double> Floors, TTariff Tariff)
    : UpperBound(Value, Floors);
