using VcQueue.Contracts;

namespace VcQueue.Core.Tests;

public class TopologyTests
{
    [Fact]
    public void FatTree_HasThePublishedSizeAndEverySwitchUsesAllItsPorts()
    {
        var tree = TopologyGenerators.FatTree(12);

        AssertShape(tree, servers: 432, nodes: 612, links: 1296, serverDegree: 1);
        Assert.All(Degrees(tree, servers: false), degree => Assert.Equal(12, degree));
    }

    [Fact]
    public void MDCube_JoinsEachPairOfContainersOnSwitchesOfItsOwn()
    {
        var cube = TopologyGenerators.MDCube(12, 1, 4);

        AssertShape(cube, servers: 576, nodes: 672, links: 1158, serverDegree: 2);
        Assert.Equal(
            [(12, 84), (13, 12)], Degrees(cube, servers: false).CountBy(degree => degree).Select(pair => (pair.Key, pair.Value)).Order());
    }

    [Fact]
    public void BCube_GivesNoTwoServersMoreThanOneSwitchInCommon()
    {
        var cube = TopologyGenerators.BCube(3, 2);

        AssertShape(cube, servers: 27, nodes: 54, links: 81, serverDegree: 3);
        Assert.Distinct(cube.Links.GroupBy(link => link.Target, link => link.Source)
            .SelectMany(on => on.SelectMany(a => on.Where(b => a != b).Select(b => (a, b)))));
    }

    [Fact]
    public void LeafSpine_JoinsEachLeafToEachSpine() =>
        AssertShape(TopologyGenerators.LeafSpine(2, 3, 4), servers: 12, nodes: 17, links: 18, serverDegree: 1);

    [Fact]
    public void Making_AnImpossibleOrOversizedTopology_NamesTheCause()
    {
        Node[] two = [new("a", 1), new("b", 1)];
        (Func<Topology>, string)[] cases =
        [
            (() => TopologyGenerators.FatTree(5), "even K"),
            (() => TopologyGenerators.FatTree(int.MaxValue - 1), "the limit is 1000000"),
            (() => TopologyGenerators.BCube(1000, int.MaxValue), "the limit is 1000000"),
            (() => TopologyGenerators.MDCube(2, 1, 6), "at most 5 containers"),
            (() => TopologyGenerators.LeafSpine(0, 1, 1), "at least 1 spine"),
            (() => new Topology([], []), "at least one node"),
            (() => new Topology([.. two, new("a", 2)], []), "nodes[2]: 'id' is 'a'"),
            (() => new Topology([new("a", -1)], []), "'capacity' must be at least 0"),
            (() => new Topology([new("a", 1, double.NaN)], []), "'cost'"),
            (() => new Topology(two, [new("l", "a", "c", 1)]), "ends at 'c'"),
            (() => new Topology(two, [new("l", "a", "a", 1)]), "own source"),
        ];

        foreach (var (make, cause) in cases)
        {
            Assert.Contains(cause, Assert.Throws<TopologyException>(make).Message, StringComparison.Ordinal);
        }
    }

    private static void AssertShape(Topology topology, int servers, int nodes, int links, int serverDegree)
    {
        Assert.Equal((nodes, links), (topology.Nodes.Count, topology.Links.Count));
        Assert.Equal(Enumerable.Repeat(serverDegree, servers), Degrees(topology, servers: true));
        Assert.Distinct(topology.Links.Select(link => (link.Source, link.Target)));
    }

    private static IEnumerable<int> Degrees(Topology topology, bool servers) =>
        topology.Nodes.Where(node => node.Capacity > 0 == servers)
            .Select(node => topology.Links.Count(link => link.Source == node.Id || link.Target == node.Id));
}
