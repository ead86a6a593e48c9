using VcQueue.Contracts;

namespace VcQueue.Core.Tests.Fabrics;

public class PoolingTests
{
    [Fact]
    public void Of_AFatTree_PoolsEachPodAndTheCore()
    {
        var fabric = Fabric.Of(TopologyGenerators.FatTree(4));

        Assert.Equal(["s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8+s9", "s10+s11", "s12+s13", "s14+s15", "s16..s19"], Pools(fabric));
        Assert.Equal(new Link("l0", "h0", "s0", 20), fabric.Tree.Links[0]);
        Assert.Equal(new Link("s14+s15:uplinks", "s14+s15", "s16..s19", 80), fabric.Tree.Links[^1]);
    }

    [Fact]
    public void Of_AGpuPod_PoolsEachUnitsRailsAndBlocksNowhere()
    {
        var fabric = Fabric.Of(TopologyGenerators.GpuPod(units: 2, hostsPerUnit: 6, rails: 8));

        Assert.Equal(["u1-rail1..u1-rail8", "u2-rail1..u2-rail8", "spine1..spine6"], Pools(fabric));
        Assert.Equal([.. Enumerable.Repeat(3200, 12), 6 * 3200, 6 * 3200], fabric.Tree.Links.Select(link => link.Capacity));
        var host = fabric.Tree.Nodes[10];
        Assert.Equal(("u2-n05", "u2-r2", 8), (host.Id, host.Labels!["rack"], host.Devices!["gpu"]));
    }

    [Fact]
    public void Of_AServerThatLacksACable_ClosesItAndSparesItsNeighbours()
    {
        var fabric = Cables.Racks(racks: 2, servers: 2, leaves: 2, spines: 2).Without("h0.1", "leaf0.1").ToFabric();

        Assert.Equal(["h0.1 lacks a cable to 'leaf0.1'"], Closed(fabric));
        Assert.Equal((50, 400), (RatedFabric.Failing(fabric).CapacityAbove("h0.0"), RatedFabric.Failing(fabric).CapacityAbove("leaf0.0")));
    }

    [Theory]
    [InlineData("hodd", "s0 s17", "is cabled to both 's0' and 's17', which otherwise serve different servers")]
    [InlineData("hodd", "h0", "is cabled straight to the server 'h0'")]
    [InlineData("hodd", "s18", "lacks a cable to 's19'")]
    [InlineData("hodd", "s36", "is cabled to 's36', apart from the racks")]
    [InlineData("stub", "s0", null)]
    [InlineData("spare-leaf", "s18 s19 s20", null)]
    [InlineData("s18", "s19", null)]
    public void Of_AnOddity_ReshapesNoPoolAndCostsNoBundle(string odd, string cabledTo, string? closedBecause)
    {
        var whole = Cables.Of(TopologyGenerators.FatTree(6)).ToFabric();

        var fabric = Cables.Of(whole.Physical).Join([odd], cabledTo.Split(' ')).ToFabric();

        Assert.Equal(closedBecause is null ? [] : [$"{odd} {closedBecause}"], Closed(fabric));
        Assert.Equal(whole.Tree.Links.ToHashSet(), fabric.Tree.Links.Where(link => link.Source != "hodd").ToHashSet());
    }

    [Fact]
    public void Of_ARackCabledStraightToTheCore_HangsItFromTheCore()
    {
        var fabric = Cables.Of(TopologyGenerators.FatTree(4)).Join(["hb0", "hb1"], ["border"])
            .Join(["border"], ["s16", "s17", "s18", "s19"]).ToFabric();

        Assert.Empty(Closed(fabric));
        Assert.Contains(new Link("border:uplinks", "border", "s16..s19", 100), fabric.Tree.Links);
    }

    [Fact]
    public void Of_AnyTreeOfSwitches_IsItself() => Seeds.ForEach(200, random =>
    {
        var cables = new Cables();
        for (var at = 1; at < 12; at++)
        {
            cables.Join([$"s{at}"], [$"s{random.Next(at)}"], random.Next(1, 100));
            cables.Join(Cables.Names($"h{at}.", random.Next(3)), [$"s{at}"]);
        }

        var rated = RatedFabric.Failing(cables.ToFabric());

        Assert.All(rated.Servers, server => Assert.True(rated.Guarantees(0, server)));
        Assert.All(rated.Fabric.Tree.Links, link => Assert.Equal(cables.All[int.Parse(link.Id[1..], null)].Capacity, link.Capacity));
    });

    [Fact]
    public void Of_AFabricInParts_IsAForest()
    {
        var whole = new Cables().Join(["h0", "h1"], ["a"]).Join(["h2", "h3"], ["b"]).ToTopology();

        var fabric = Fabric.Of(new Topology([.. whole.Nodes, new Node("alone", 20)], whole.Links));

        Assert.Equal(["alone", "a", "b"], fabric.Tree.Nodes.Where((_, node) => fabric.ParentOf(node) is null).Select(node => node.Id));
        Assert.Empty(Closed(fabric));
    }

    [Fact]
    public void Of_IdsThatAreLongOrTaken_GivesPoolsValidOnes()
    {
        string[] wordy = [new('x', Limits.IdLength), new('y', Limits.IdLength)];

        var fabric = new Cables().Join(["h0"], ["a", "b"]).Join(["h1"], ["a+b"]).Join(["h2"], wordy).ToFabric();

        Assert.Equal(["a+b:2", "a+b", $"{wordy[0][..112]}+{wordy[1][..112]}"], Pools(fabric));
    }

    [Fact]
    public void Of_ShortestPathsThatFollowNoTree_IsRefusedWithTheReason()
    {
        var mesh = new Cables().Join(["h0"], ["h1", "h2"]).Join(["h1"], ["h2"]);
        var sideways = Cables.Racks(racks: 5, servers: 2, leaves: 1, spines: 2).Join(["leaf0.0"], ["leaf1.0"]);
        var ring = new Cables();
        for (var at = 0; at < 4; at++)
        {
            ring.Join([$"h{at}"], [$"leaf{at}"]).Join([$"leaf{at}"], [$"spine{at}", $"spine{(at + 1) % 4}"]);
        }

        Assert.Contains("'h0' is cabled to both 's0' and 's4'", Refusal(TopologyGenerators.BCube(4, 1)));
        Assert.Contains("'h0' is cabled straight to the server 'h1', and 3 of the 3 servers", Refusal(mesh.ToTopology()));
        Assert.Contains("'leaf1.0' and 'leaf0.0' are cabled to each other", Refusal(sideways.ToTopology()));
        Assert.Contains("going down the tiers and up again", Refusal(ring.ToTopology()));
    }

    private static string Refusal(Topology topology) => Assert.Throws<TopologyException>(() => Fabric.Of(topology)).Message;

    private static IEnumerable<string> Pools(Fabric fabric) => fabric.Tree.Nodes.Where(node => node.Capacity == 0).Select(node => node.Id);

    private static List<string> Closed(Fabric fabric) =>
        [.. fabric.Tree.Nodes.Select((node, at) => fabric.WhyClosed(at) is { } why ? $"{node.Id} {why}" : null).OfType<string>()];
}
