using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads.Tests;

/// <summary>Small multigraphs that draw on the same few ids, so that any two of them share some and rewire others.</summary>
internal static class RandomTopology
{
    public static Topology Make(Random random, bool hasMachines = false)
    {
        var nodes = Some(6, always: 2).Select(index => new Node($"n{index}", 10 * random.Next(0, 3), random.Next(1, 3))
        {
            Resources = hasMachines && random.Next(3) == 0 ? new Dictionary<string, long> { ["gpu"] = 2 * random.Next(1, 3) } : null,
            Labels = hasMachines && random.Next(3) == 0 ? new Dictionary<string, string> { ["rack"] = $"r{random.Next(2)}" } : null,
            Drained = hasMachines && random.Next(5) == 0,
        }).ToList();
        var links = Some(9, always: 0).Select(index =>
        {
            var source = random.Next(nodes.Count);
            var target = (source + random.Next(1, nodes.Count)) % nodes.Count;
            return new Link($"l{index}", nodes[source].Id, nodes[target].Id, 5 * random.Next(0, 4), random.Next(1, 3));
        });
        return new Topology(nodes, links);

        IEnumerable<int> Some(int count, int always) =>
            Enumerable.Range(0, count).Where(index => index < always || random.Next(0, 4) > 0);
    }
}
