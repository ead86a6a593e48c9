using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads.Tests;

/// <summary>Small multigraphs that draw on the same few ids, so that any two of them share some and rewire others.</summary>
internal static class RandomTopology
{
    public static Topology Make(SeededRandom random)
    {
        var nodes = Some(6, always: 2).Select(index => new Node($"n{index}", 10 * random.Between(0, 2), random.Between(1, 2))).ToList();
        var links = Some(9, always: 0).Select(index =>
        {
            var source = (int)random.Between(0, nodes.Count - 1);
            var target = (int)(source + random.Between(1, nodes.Count - 1)) % nodes.Count;
            return new Link($"l{index}", nodes[source].Id, nodes[target].Id, 5 * random.Between(0, 3), random.Between(1, 2));
        });
        return new Topology(nodes, links);

        IEnumerable<int> Some(int count, int always) =>
            Enumerable.Range(0, count).Where(index => index < always || random.Between(0, 3) > 0);
    }
}
