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

    /// <summary>Its servers have memory, and the labels rack, pod and model. Every second one is of model a.</summary>
    public static Topology LabelledFatTree(int k)
    {
        var (wiring, half) = (TopologyGenerators.FatTree(k), k / 2);
        var nodes = wiring.Nodes.Select((node, index) => node.Capacity == 0 ? node : node with
        {
            Resources = new Dictionary<string, long> { ["memory"] = 80 },
            Labels = new Dictionary<string, string>
            {
                ["rack"] = $"r{index / half}",
                ["pod"] = $"p{index / half / half}",
                ["model"] = index % 2 == 0 ? "a" : "b",
            },
        });
        return new Topology(nodes, wiring.Links);
    }

    /// <summary>No two servers are then alike, and no two paths.</summary>
    public static Topology WithRandomCosts(Topology wiring)
    {
        var random = new SeededRandom(1);
        return new Topology(
            wiring.Nodes.Select(node => node with { Cost = 1 + random.NextDouble() }),
            wiring.Links.Select(link => link with { Cost = 1 + random.NextDouble() }));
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
