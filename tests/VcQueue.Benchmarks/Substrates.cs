using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Benchmarks;

internal static class Substrates
{
    /// <summary>
    /// Each node is linked to up to three earlier ones at random; a third are switches, and no two capacities need agree.
    /// </summary>
    public static Topology Irregular(int nodes)
    {
        var random = new SeededRandom(1);
        var ends = Enumerable.Range(1, nodes - 1)
            .SelectMany(
                node => Enumerable.Range(0, (int)random.Between(1, 3)).Select(_ => (Source: node, Target: random.Between(0, node - 1))));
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
