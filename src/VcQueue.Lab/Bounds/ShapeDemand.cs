using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>Requests that pay the same and stay as long.</summary>
internal readonly record struct Bid(double Benefit, double Stay, int Count);

/// <summary>All the requests of one shape. They share their embeddings, and so one pricing problem.</summary>
internal sealed class ShapeDemand(Shape shape, Bid[] bids)
{
    public Shape Shape => shape;

    public IReadOnlyList<Bid> Bids => bids;

    /// <summary>At this price and above, no request of the shape has a surplus.</summary>
    public double HighestOffer { get; } = bids.Max(bid => bid.Benefit / bid.Stay);

    /// <summary>By compute, then bandwidth, then number of VMs.</summary>
    public static ShapeDemand[] Of(OfflineProblem problem) =>
    [
        .. problem.Requests.Where(request => request.Benefit > 0).GroupBy(request => request.Shape)
            .OrderBy(alike => (alike.Key.Compute, alike.Key.Bandwidth, alike.Key.Vms))
            .Select(alike => new ShapeDemand(
                alike.Key,
                [.. alike.CountBy(request => new Bid(request.Benefit, problem.StayOf(request), Count: 1))
                    .Select(bid => bid.Key with { Count = bid.Value })])),
    ];

    public double SurplusAt(double price) => bids.Sum(bid => bid.Count * Math.Max(0, bid.Benefit - (bid.Stay * price)));
}
