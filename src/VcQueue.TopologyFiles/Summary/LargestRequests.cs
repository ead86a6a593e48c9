using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads;

/// <summary>The most VMs of one size that a single request can have on the empty substrate.</summary>
/// <param name="Compute">The compute of each VM.</param>
/// <param name="Bandwidth">The bandwidth of each VM.</param>
/// <param name="Vms">How many fit, up to <see cref="Limits.Vms"/>.</param>
/// <param name="Exact">False if more may fit, but the search for more passed the engine's work limit.</param>
public sealed record LargestRequest(long Compute, long Bandwidth, int Vms, bool Exact);

/// <summary>Finds the largest requests by asking the engine itself, so that the answer is the one that a tenant would get.</summary>
public sealed class LargestRequests(Topology topology, Routing routing, bool noTransit)
{
    // A priced algorithm books nothing for a benefit of 0, and need not find the cheapest place to tell whether there is one.
    private readonly Engine _engine = new(
        topology, new EngineOptions { Algorithm = Algorithm.CovceLoad, Routing = routing, NoTransit = noTransit });

    /// <summary>Under the default routing.</summary>
    public LargestRequests(Topology topology) : this(topology, Routing.Path, noTransit: false)
    {
    }

    /// <summary>What the routing makes of the topology; null under <see cref="Routing.Path"/>.</summary>
    public Fabric? Fabric => _engine.Fabric;

    /// <summary>Sizes that span a capacity: 1, a quarter, a half and the whole of it.</summary>
    public static IReadOnlyList<long> SizesUpTo(long capacity) =>
        [.. new[] { 1, capacity / 4, capacity / 2, capacity }.Where(size => size >= 1).Distinct()];

    /// <summary>The largest request whose VMs have this size.</summary>
    public LargestRequest Find(long compute, long bandwidth)
    {
        var (fits, most, exact) = (0, UpperBound(compute, bandwidth), true);

        // On a regular network the bound is met, so it is tried first.
        for (var vms = most; fits < most; vms = (fits + most + 1) / 2)
        {
            var answer = _engine.Apply(new RequestCluster("probe", vms, bandwidth, compute, Benefit: 0), time: 0).Entry.Answer;
            (fits, most, exact) = answer is Rejected { Reason: RejectionReason.PricedOut }
                ? (vms, most, exact)
                : (fits, vms - 1, answer is Rejected);
        }

        return new LargestRequest(compute, bandwidth, fits, exact);
    }

    // Every VM takes a slot, and sits on the logical switch's node or reaches it over one of that node's links.
    private int UpperBound(long compute, long bandwidth)
    {
        var graph = _engine.Graph;
        var reach = graph.Nodes.Select(node => node.Capacity / compute).ToArray();
        var slots = reach.Sum();
        for (var link = reach.Length; link < graph.ElementCount; link++)
        {
            var (source, target) = graph.EndsOf(link);
            reach[source] += graph.CapacityOf(link) / bandwidth;
            reach[target] += graph.CapacityOf(link) / bandwidth;
        }

        return (int)Math.Min(Math.Min(slots, reach.Max()), Limits.Vms);
    }
}
