using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Benchmarks;

/// <summary>A substrate, an algorithm and a stream of which the last <paramref name="Timed"/> requests are measured.</summary>
public sealed record Scenario(string Group, string Substrate, Func<Topology> Build, Algorithm Algorithm, SyntheticWorkload Shapes, int Timed)
{
    private const double StayOnFatTree12 = 170;

    public static IReadOnlyList<Scenario> All { get; } = [.. Thesis(), .. Steady(), .. Growth(), .. Unusual()];

    /// <summary>Two mean stays fill the substrate; a stream with no departures is measured from empty.</summary>
    public SyntheticWorkload Workload => Shapes with { Count = Timed + (long)(2 * (Shapes.MeanDuration ?? 0)) };

    public string Name => $"{Group}/{Substrate}/{Algorithm}";

    public override string ToString() => Name;

    private static IEnumerable<Scenario> Thesis() =>
        from substrate in ThesisSubstrates()
        from algorithm in Algorithm.All
        select new Scenario("thesis", substrate.Name, substrate.Build, algorithm, new SyntheticWorkload(), 6400);

    private static IEnumerable<Scenario> Steady() =>
        ThesisSubstrates().SelectMany(substrate => InUse("steady", substrate.Name, substrate.Build, new() { MeanDuration = StayOnFatTree12 }, 6400));

    // The stay grows with the number of servers, which keeps the offered load per server the same.
    private static IEnumerable<Scenario> Growth() => new[] { 12, 24, 48 }.SelectMany(k => InUse(
        "growth", $"fat-tree:{k}", () => TopologyGenerators.FatTree(k), new() { MeanDuration = StayOnFatTree12 * Math.Pow(k / 12, 3) }, 3000));

    private static IEnumerable<Scenario> Unusual()
    {
        var usual = new SyntheticWorkload { MeanDuration = StayOnFatTree12 };
        var thin = usual with { Bandwidth = new(1, 2) };
        return
        [
            .. InUse("large", "fat-tree:24 N=100", () => TopologyGenerators.FatTree(24), thin with { Vms = new(100, 100), MeanDuration = 60 }, 200),

            // No switch with 24 links of 20 can be reached by 1,000 VMs.
            .. InUse(
                "large", "fat-tree:24 N=1000", () => TopologyGenerators.FatTree(24, linkCapacity: 200), thin with { Vms = new(1000, 1000), MeanDuration = 6 }, 60),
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
        new[] { Algorithm.Greedy, Algorithm.CovceLoad }.Select(algorithm => new Scenario(group, substrate, build, algorithm, shapes, timed));

    private static (string Name, Func<Topology> Build)[] ThesisSubstrates() =>
        [("fat-tree:12", () => TopologyGenerators.FatTree(12)), ("mdcube:12,1,4", () => TopologyGenerators.MDCube(12, 1, 4))];
}

internal static class Substrates
{
    /// <summary>Each node is linked to up to three earlier ones at random; a third are switches, and no two capacities need agree.</summary>
    public static Topology Irregular(int nodes)
    {
        var random = new SeededRandom(1);
        var ends = Enumerable.Range(1, nodes - 1)
            .SelectMany(node => Enumerable.Range(0, (int)random.Between(1, 3)).Select(_ => (Source: node, Target: random.Between(0, node - 1))));
        return new Topology(
            Enumerable.Range(0, nodes).Select(node => new Node($"n{node}", random.Between(0, 2) == 0 ? 0 : random.Between(10, 40))),
            ends.Select((end, index) => new Link($"l{index}", $"n{end.Source}", $"n{end.Target}", random.Between(10, 60))));
    }

    public static Topology WithMixedCapacities(Topology wiring)
    {
        var random = new SeededRandom(1);
        long[] capacities = [20, 40, 100, 1000, 100_000];
        return new Topology(
            wiring.Nodes.Select(node => node with { Capacity = node.Capacity == 0 ? 0 : capacities[random.Between(0, 2)] }),
            wiring.Links.Select(link => link with { Capacity = capacities[random.Between(0, 4)] }));
    }
}
