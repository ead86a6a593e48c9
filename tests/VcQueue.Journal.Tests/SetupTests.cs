using System.Text.Json.Nodes;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class SetupTests(Stores stores)
{
    [Fact]
    public void Topology_InAnotherOrder_OpensTheStoreWhoseOwnOrderHolds()
    {
        Node[] nodes = [new("a", 10), new("b", 20)];
        var first = new Topology(nodes, [new Link("a-b", "a", "b", 1), new Link("a-b#2", "a", "b", 2)]);
        var turned = new Topology(nodes.Reverse(), [new Link("a-b", "b", "a", 2), new Link("a-b#2", "a", "b", 1)]);
        var labelled = new Topology([nodes[0] with { Labels = new Dictionary<string, string> { ["rack"] = "r1" } }, nodes[1]], first.Links);
        var store = stores.NewPath();
        SubstrateJournal.Open(store, "default", first, Driver.Covce).Dispose();

        Assert.Contains(
            "labels rack=r1",
            Assert.Throws<JournalMismatchException>(() => SubstrateJournal.Open(store, "default", labelled, Driver.Covce)).Message);
        using var journal = SubstrateJournal.Open(store, "default", turned, Driver.Covce);
        Assert.Equal(first.Links, journal.Recover().Topology.Links);
    }

    [Theory]
    [InlineData(null, "")]
    [InlineData("""{"nodes":[{"id":"a","capacity":1}],"links":[]}""", "The stored topology holds")]
    [InlineData("""{"nodes":""", "the topology that it stored holds")]
    public async Task Serve_OnAReleasedStore_TakesItsSetupFromTheJournal_HoweverItsFileIsReadNow(string? text, string warning)
    {
        var (store, file) = (stores.Released(StoreKind.Sqlite), stores.NewPath() + ".json");
        await File.WriteAllTextAsync(file, text);
        string[] given = text is null ? [] : ["--topology", file, "--algorithm", "gvop", "--max-benefit", "400", "--horizon", "1000"];

        await using var worker = WorkerProcess.Start(["serve", "--store", store, "--substrate", "gvop", .. given]);

        await worker.WaitUntilReadyAsync();
        await worker.Process.WaitForOutputAsync(warning);
        var state = JsonNode.Parse(await worker.Http.GetStringAsync(new Uri("/v1/substrate?detail=summary", UriKind.Relative)))!;
        Assert.Equal("gvop", (string?)state["algorithm"]);
        Assert.InRange((int)state["summary"]!["nodes"]!["count"]!, Driver.Topology.Nodes.Count, Driver.Topology.Nodes.Count + 9);
    }

    [Fact]
    public void Routing_ThatTheWiringDoesNotAllow_IsNotStored()
    {
        var (store, mesh) = (stores.NewPath(), TopologyGenerators.BCube(4, 1));

        Assert.Throws<JournalMismatchException>(() => SubstrateJournal.Open(store, "default", mesh, new() { Routing = Routing.Ecmp }));

        using var journal = SubstrateJournal.Open(store, "default", mesh, new());
        Assert.Equal(Routing.Path, journal.Recover().Options.Routing);
    }

    [Fact]
    public void Topology_ThatDiffers_IsRefusedIfGeneratedOrIfThisReleaseStartedTheStore()
    {
        var setup = new SubstrateSetup(TopologyGenerators.FatTree(6), Driver.Covce) { GivenOptions = stored => stored };
        var (released, recent) = (stores.Released(StoreKind.Sqlite), stores.Fill(StoreKind.Sqlite, []));

        Assert.Throws<JournalMismatchException>(() => SubstrateJournal.Open(released, "gvop", setup, new(), null));
        Assert.Throws<JournalMismatchException>(
            () => SubstrateJournal.Open(recent, "default", setup with { TopologySource = TopologySource.File }, new(), null));
    }
}
