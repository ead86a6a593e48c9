namespace VcQueue.Core.Tests.Fabrics;

public class FailureTests
{
    private static readonly Fabric DualHomed = Cables.Racks(racks: 3, servers: 4, leaves: 2, spines: 2).ToFabric();

    [Fact]
    public void Rate_OneLeafOfTwoFails_HalvesItsRackAndClosesNobody()
    {
        var rated = RatedFabric.Failing(DualHomed, "leaf0.0");

        Assert.DoesNotContain(true, rated.Rating.Closed);
        Assert.Equal([25, 200, 50, 400], new[] { "h0.0", "leaf0.1", "h1.0", "leaf1.0" }.Select(rated.CapacityAbove));
    }

    [Fact]
    public void Rate_AServersCableFails_ClosesOnlyThatServerAndLeavesItConnected()
    {
        var rated = RatedFabric.Failing(DualHomed, "h0.0--leaf0.0");

        Assert.Equal([rated.NodeOf("h0.0")], rated.Servers.Except(rated.OpenServers));
        Assert.Equal([0, 50, 400], new[] { "h0.0", "h0.1", "leaf0.0" }.Select(rated.CapacityAbove));
        Assert.DoesNotContain(false, rated.Rating.Usable);
    }

    [Fact]
    public void Rate_TwoRacksShareNoSpine_IsolatesOneAndKeepsItsOwnClusters()
    {
        var fabric = Cables.Racks(racks: 3, servers: 2, leaves: 1, spines: 2).ToFabric();

        var rated = RatedFabric.Failing(fabric, "leaf0.0--spine0", "leaf1.0--spine1");

        Assert.Equal([100, 0, 100, 25], new[] { "leaf0.0", "leaf1.0", "leaf2.0", "h1.0" }.Select(rated.CapacityAbove));
        Assert.DoesNotContain(true, rated.Rating.Closed);
        Assert.DoesNotContain(false, rated.Rating.Usable);
    }

    [Fact]
    public void Rate_APodLosesTheCore_KeepsThePodWhole()
    {
        var rated = RatedFabric.Failing(Fabric.Of(TopologyGenerators.FatTree(4)), "s8--s16", "s8--s17", "s9--s18", "s9--s19");

        Assert.Equal([40, 0, 80], new[] { "s0", "s8", "s10" }.Select(rated.CapacityAbove));
        Assert.Equal(["s8+s9:uplinks"], rated.Fabric.Tree.Links.Where((_, at) => !rated.Rating.Usable[at]).Select(link => link.Id));
    }
}
