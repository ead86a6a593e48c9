using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Benchmarks;

/// <summary>A substrate that is asked for more than it holds, by the requests that <c>vcqueue generate</c> makes.</summary>
/// <param name="MeanStay">In requests.</param>
internal sealed record Scenario(string Substrate, Func<Topology> Build, double MeanStay, Algorithm Algorithm, Routing Routing =
    Routing.Path)
{
    private const double StayOnFatTree12 = 170;

    public EngineOptions Options => new() { Algorithm = Algorithm, Routing = Routing };

    public string RoutingName => Routing == Routing.Ecmp ? "ecmp" : "path";

    /// <summary>The stay grows with the number of servers, which keeps the demand on each the same.</summary>
    public static Scenario FatTree(int k, Algorithm algorithm, Routing routing = Routing.Path) =>
        new($"fat-tree:{k}", () => TopologyGenerators.FatTree(k), StayOnFatTree12 * Math.Pow(k / 12.0, 3), algorithm, routing);

    public static Scenario Other(string substrate, Func<Topology> build, Algorithm algorithm) =>
        new(substrate, build, StayOnFatTree12, algorithm);

    /// <summary>The requests before the timed ones. Half of one mean stay's would fill the substrate.</summary>
    public int Untimed(bool thorough) => (int)Math.Max(3000, (thorough ? 2 : 1) * MeanStay);

    public SyntheticWorkload Workload(int count) => new() { Count = count, MeanDuration = MeanStay };
}
