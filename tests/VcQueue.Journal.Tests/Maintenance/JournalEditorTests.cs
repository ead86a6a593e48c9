using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class JournalEditorTests(Stores stores)
{
    [Theory, EachStore]
    public void SetOptions_ThroughEveryAlgorithm_KeepsClustersAndIdsAndTheHistoryReplays(StoreKind kind)
    {
        var parts = History.Mixed(100 * (Algorithm.All.Count + 1)).Chunk(100).ToList();
        var (store, options) = (stores.Fill(kind, parts[0]), Driver.Covce);
        foreach (var (index, algorithm) in Algorithm.All.Index())
        {
            EngineSnapshot before;
            using (var old = new Driver(store, options))
            {
                before = old.Engine.Snapshot();
            }

            // Two changes at one event, of which the first leaves its mark on α.
            var (previous, passing) = (options, new EngineOptions { Algorithm = algorithm, MaxBenefit = 900 + index });
            options = new EngineOptions { Algorithm = algorithm, MaxBenefit = index % 2 == 0 ? 300 : null };
            JournalEditor.SetOptions(store, null, passing);
            Assert.Equal(passing, JournalEditor.SetOptions(store, null, options).Options);

            Assert.Throws<JournalMismatchException>(() => new Driver(store, previous));
            using var driver = new Driver(store, options, snapshotEvery: 60);
            var expected = new Engine(Driver.Topology, options, new Engine(Driver.Topology, passing, before).Snapshot());
            Assert.Equal(History.StateOf(expected), History.StateOf(driver.Engine));
            Assert.NotEmpty(before.Clusters);
            Assert.All(before.Clusters, live => Assert.NotNull(driver.Journal.Recall(IdKeys.Decision(live.Accepted.RequestId), 1e9)));
            driver.SubmitAll(parts[index + 1]);
            Assert.Empty(JournalVerifier.Verify(store).Damage);
        }

        var state = StateAtStart();
        JournalEditor.RebuildSnapshot(store, null);
        Assert.Equal(state, StateAtStart());

        string StateAtStart()
        {
            using var driver = new Driver(store, options);
            return History.StateOf(driver.Engine);
        }
    }

    [Fact]
    public async Task SetRouting_KeepsEachVmInPlace_OrChangesNothingAndSaysWhy()
    {
        var store = stores.Fill(StoreKind.Sqlite, [new RequestCluster("small", 6, 2, 15, 1e6)]);
        await SetRoutingAsync("ecmp", exitCode: 0);
        using (var driver = new Driver(store, Driver.Covce with { Routing = Routing.Ecmp }))
        {
            var kept = driver.Engine.FindCluster("small")!;
            Assert.Equal(ServersOf(kept.Accepted.Embedding), ServersOf(kept.Embedding));
            Assert.IsType<Accepted>(driver.Submit(new RequestCluster("wide", 10, 10, 20, 1e9)).Entry.Answer);
        }

        Assert.Contains("'wide'", (await SetRoutingAsync("path", exitCode: 2)).Error);

        Assert.Equal("--algorithm covce --routing ecmp", JournalReader.Describe(store).Flags);
        Assert.Contains("set-routing --routing path", Assert.Throws<JournalMismatchException>(() => new Driver(store)).Message);
        Assert.Empty(JournalVerifier.Verify(store).Damage);

        static IEnumerable<string> ServersOf(Embedding embedding) => embedding.Placements.Select(place => place.Node).Order();

        async Task<ProcessResult> SetRoutingAsync(string routing, int exitCode)
        {
            var result = await VcQueueCli.RunAsync("journal", "set-routing", "--store", store, "--routing", routing);
            Assert.True(result.ExitCode == exitCode, $"{result}");
            return result;
        }
    }

    [Fact]
    public void SetOptions_UnderAWorkerOnPostgres_DeposesItForGood()
    {
        var store = stores.Create(StoreKind.Postgres);
        using var driver = new Driver(store);
        JournalEditor.SetOptions(store, null, Driver.Covce);
        driver.SubmitAll(History.Requests(2));

        JournalEditor.SetOptions(store, null, new EngineOptions { Algorithm = Algorithm.Gvop });

        Assert.Throws<JournalMismatchException>(() => driver.Journal.CatchUp(driver.Engine));
        Assert.Contains("'--algorithm gvop'", Assert.Throws<JournalMismatchException>(() => driver.Journal.Claim(driver.Engine)).Message);
        Assert.Throws<JournalFencedException>(() => driver.Submit(History.Request("r3", at: 3)));
    }
}
