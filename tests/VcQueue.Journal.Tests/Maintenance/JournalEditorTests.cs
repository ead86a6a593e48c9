using VcQueue.Core;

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
