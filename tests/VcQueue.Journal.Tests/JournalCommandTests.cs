using VcQueue.Core;
using VcQueue.Testing;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class JournalCommandTests(Stores stores)
{
    [Theory, EachStore]
    public async Task Commands_BesideALiveWriter_ReadCheckAndCopyTheStore(StoreKind kind)
    {
        var (store, backup, restored) = (stores.Create(kind), stores.NewPath(), stores.NewPath());
        using var driver = new Driver(store, substrate: "east");
        driver.SubmitAll(History.Requests(30));

        Assert.Equal(
            "east: sound, with 30 events, 30 live clusters and 30 remembered ids\n", await OutputAsync("verify", "--store", store));
        Assert.Equal(Lines(driver.Events()), await OutputAsync("export", "--store", store));
        await OutputAsync("backup", "--store", store, backup);
        await OutputAsync("restore", "--store", restored, backup);
        Assert.Equal(Lines(driver.Events()[28..]), await OutputAsync("export", "--store", restored, "--after", "28"));
    }

    [Fact]
    public async Task SetAlgorithm_WaitsForTheWorkerToStop_AndTakesTheStoreButNoOptionFromItsVariables()
    {
        var store = stores.NewPath();
        var variables = new Dictionary<string, string> { ["VCQUEUE_STORE"] = store, ["VCQUEUE_MAX_BENEFIT"] = "5" };
        string[] command = ["journal", "set-algorithm", "--algorithm", "gvop"];
        using (new Driver(store))
        {
            var refused = await VcQueueCli.RunAsync(command, "", variables);
            Assert.Equal(2, refused.ExitCode);
            Assert.Contains("in use by another process", refused.Error);
        }

        Assert.Contains("Start its workers with '--algorithm gvop'.", (await VcQueueCli.RunAsync(command, "", variables)).Error);
        Assert.Equal("default: 0 events, 0 published, --algorithm gvop\n", await OutputAsync("list", "--store", store));
        var topology = stores.NewPath() + ".json";
        await File.WriteAllTextAsync(topology, await OutputAsync("topology", "--store", store));
        Assert.Equal(Driver.Topology.Links, Workloads.TopologyLoader.Load(topology).Links);
        new Driver(store, new EngineOptions { Algorithm = Algorithm.Gvop }).Dispose();
    }

    [Fact]
    public async Task Damage_ExitsWithOne_AndAWrongNameWithTwo()
    {
        var store = stores.Fill(StoreKind.Sqlite, History.Requests(5));
        stores.FlipBit(store, "vcqueue_entries", "last_sequence = 3");

        var verify = await VcQueueCli.RunAsync("journal", "verify", "--store", store);
        var export = await VcQueueCli.RunAsync("journal", "export", "--store", store);
        var unknown = await VcQueueCli.RunAsync("journal", "export", "--store", store, "--substrate", "west");

        Assert.Equal((1, "damage: Substrate 'default': The entry of event 3 has a bad checksum.\n"), (verify.ExitCode, verify.Output));
        Assert.Equal((1, Lines(History.EventsOf(History.Requests(2)))), (export.ExitCode, export.Output));
        Assert.Equal(2, unknown.ExitCode);
        Assert.Contains("has no substrate 'west'. It holds 'default'.", unknown.Error);
    }

    private static string Lines(IEnumerable<string> events) => string.Concat(events.Select(line => line + "\n"));

    private static async Task<string> OutputAsync(params string[] arguments) =>
        (await VcQueueCli.RunAsync(["journal", .. arguments])).RequireSuccess();
}
