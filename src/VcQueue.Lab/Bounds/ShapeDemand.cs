using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>Requests that pay the same and stay as long.</summary>
internal readonly record struct Cohort(double Benefit, double Stay, int Count);

/// <summary>All the requests of one shape. They share their embeddings, and so one pricing problem.</summary>
internal sealed class ShapeDemand(Shape shape, Cohort[] cohorts)
{
    public Shape Shape => shape;

    public IReadOnlyList<Cohort> Cohorts => cohorts;

    /// <summary>At this price and above, no request of the shape has a surplus.</summary>
    public double ChokePrice { get; } = cohorts.Max(cohort => cohort.Benefit / cohort.Stay);

    /// <summary>By compute, then bandwidth, then number of VMs.</summary>
    public static ShapeDemand[] Of(OfflineProblem problem) =>
    [
        .. problem.Requests.Where(request => request.Benefit > 0 && request.IsStar).GroupBy(request => request.Shape)
            .OrderBy(alike => (alike.Key.Compute, alike.Key.Bandwidth, alike.Key.Vms))
            .Select(alike => new ShapeDemand(
                alike.Key,
                [.. alike.CountBy(request => new Cohort(request.Benefit, problem.StayOf(request), Count: 1))
                    .Select(cohort => cohort.Key with { Count = cohort.Value })])),
    ];

    public double SurplusAt(double price) => cohorts.Sum(cohort => cohort.Count * Math.Max(0, cohort.Benefit - (cohort.Stay * price)));
}
