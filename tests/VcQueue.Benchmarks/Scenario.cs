using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Benchmarks;

/// <summary>A substrate, an algorithm and a stream of which the last <paramref name="Timed"/> requests are measured.</summary>
public sealed record Scenario(
    string Group, string Substrate, Func<Topology> Build, Algorithm Algorithm, SyntheticWorkload Shapes, int Timed)
{
    private const double StayOnFatTree12 = 170;

    public static IReadOnlyList<Scenario> All { get; } = [.. Thesis(), .. Steady(), .. SameDemand(), .. SameFill(), .. Unusual()];

    /// <summary>Mean stays before the timed part. Two fill a substrate that is asked for more than it holds.</summary>
    public int StaysBefore { get; init; } = 2;

    /// <summary>A stream with no departures is measured from empty.</summary>
    public SyntheticWorkload Workload => Shapes with { Count = Timed + (long)(StaysBefore * (Shapes.MeanDuration ?? 0)) };

    public string Name => $"{Group}/{Substrate}/{Algorithm}";

    public override string ToString() => Name;

    private static IEnumerable<Scenario> Thesis() =>
        from substrate in ThesisSubstrates()
        from algorithm in Algorithm.All
        select new Scenario("thesis", substrate.Name, substrate.Build, algorithm, new SyntheticWorkload(), 6400);

    private static IEnumerable<Scenario> Steady() =>
        ThesisSubstrates()
            .SelectMany(substrate => InUse("steady", substrate.Name, substrate.Build, new() { MeanDuration = StayOnFatTree12 }, 6400));

    // The stay grows with the number of servers, which keeps the offered load per server the same.
    private static IEnumerable<Scenario> SameDemand() => new[] { 12, 24, 48 }.SelectMany(k => InUse(
        "growth-same-demand",
        $"fat-tree:{k}",
        () => TopologyGenerators.FatTree(k),
        new() { MeanDuration = StayOnFatTree12 * Math.Pow(k / 12, 3) },
        3000));

    // A larger fat-tree packs better. These stays fill it as far as the same algorithm fills fat-tree:12, which takes longer to settle.
    private static IEnumerable<Scenario> SameFill() =>
        from row in new (int K, Algorithm Algorithm, double Stay)[]
        {
            (24, Algorithm.Greedy, 570), (24, Algorithm.CovceLoad, 520), (48, Algorithm.Greedy, 4500), (48, Algorithm.CovceLoad, 4000),
        }
        let shapes = new SyntheticWorkload { MeanDuration = row.Stay }
        select new Scenario("growth-same-fill", $"fat-tree:{row.K}", () => TopologyGenerators.FatTree(row.K), row.Algorithm, shapes, 3000)
        {
            StaysBefore = 4,
        };

    private static IEnumerable<Scenario> Unusual()
    {
        var usual = new SyntheticWorkload { MeanDuration = StayOnFatTree12 };
        var hundred = usual with { Vms = new(100, 100), Bandwidth = new(1, 2), MeanDuration = 60 };
        var thousand = hundred with { Vms = new(1000, 1000), MeanDuration = 6 };
        return
        [
            .. InUse("large", "fat-tree:24 N=100", () => TopologyGenerators.FatTree(24), hundred, 200),

            // No switch with 24 links of 20 can be reached by 1,000 VMs.
            .. InUse("large", "fat-tree:24 N=1000", () => TopologyGenerators.FatTree(24, linkCapacity: 200), thousand, 60),
            .. InUse("odd", "irregular:1000", () => Substrates.Irregular(1000), usual, 2000),
            .. InUse("odd", "mixed capacities", () => Substrates.WithMixedCapacities(TopologyGenerators.FatTree(12)), usual, 2000),
            .. InUse(
                "odd",
                "capacity 100000",
                () => TopologyGenerators.FatTree(12, 100_000, 100_000),
                usual with { Bandwidth = new(20_000, 60_000), Compute = new(20_000, 100_000) },
                2000),
            .. InUse("odd", "capacity 100000, small VMs", () => TopologyGenerators.FatTree(12, 100_000, 100_000), usual, 2000),
        ];
    }

    private static IEnumerable<Scenario> InUse(string group, string substrate, Func<Topology> build, SyntheticWorkload shapes, int timed) =>
        new[] { Algorithm.Greedy, Algorithm.CovceLoad }.Select(
            algorithm => new Scenario(group, substrate, build, algorithm, shapes, timed));

    private static (string Name, Func<Topology> Build)[] ThesisSubstrates() =>
        [("fat-tree:12", () => TopologyGenerators.FatTree(12)), ("mdcube:12,1,4", () => TopologyGenerators.MDCube(12, 1, 4))];
}
