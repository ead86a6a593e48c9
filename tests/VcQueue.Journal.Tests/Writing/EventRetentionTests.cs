using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class EventRetentionTests(Stores stores)
{
    private static readonly TimeSpan Short = TimeSpan.FromSeconds(20);
    private static readonly JournalOptions Embedded = new() { SnapshotEvery = 100, EventRetention = Short, Publishes = false };

    [Theory, EachStore]
    public void Retention_ThroughRestarts_ChangesNoAnswerAndKeepsTheRowsFlat(StoreKind kind)
    {
        var (store, commands, rows) = (stores.Create(kind), History.Mixed(3000, seed: 3), new List<long>());
        List<string> events = [];
        foreach (var part in commands.Chunk(1000))
        {
            using var driver = new Driver(Driver.Open(store, Embedded)) { Retention = 2 * Short };
            driver.SubmitAll(part);
            events.AddRange(driver.Outcomes.SelectMany(Driver.NewEntries).SelectMany(entry => entry.Events).Select(Driver.TextOf));
            rows.Add(RowsOf(store));
            Assert.Empty(JournalVerifier.Verify(store).Damage);
        }

        var dropped = JournalReader.ReadLastDropped(store);
        Assert.Equal(History.EventsOf(commands, retention: 2 * Short), events);
        Assert.Equal(events[(int)dropped..], JournalReader.ReadEvents(store, after: dropped).Select(Driver.TextOf));
        Assert.All(rows, count => Assert.InRange(count, 100, 600));
    }

    [Theory, EachStore]
    public void Entry_OfALiveClusterOrARememberedId_OutlastsTheRetentionAndThenGoes(StoreKind kind)
    {
        var store = stores.Create(kind);
        using var driver = new Driver(Driver.Open(store, Embedded)) { Retention = TimeSpan.FromSeconds(500) };
        Command[] early = [History.Request("lives", at: 0), History.Request("rejected", at: 0) with { Compute = 999 }];
        driver.SubmitAll([.. early, .. Churn(1, 400)]);

        Assert.InRange(Assert.Throws<JournalDroppedException>(() => driver.Journal.ReadPage(0, 1)).Dropped, 400, 800);
        Assert.Throws<JournalDroppedException>(() => JournalReader.ReadEvents(store).ToList());
        Assert.All(early, command => Assert.Equal(OutcomeKind.Repeat, driver.Submit(command with { At = 400 }).Kind));

        driver.SubmitAll(Churn(401, 600));
        Assert.Equal(1L, stores.Execute(store, "SELECT count(*) FROM vcqueue_entries WHERE last_sequence <= 2"));
        driver.Submit(new ReleaseCluster("lives") { At = 1001 });
        driver.SubmitAll(Churn(1002, 900));
        Assert.Equal(0L, stores.Execute(store, "SELECT count(*) FROM vcqueue_entries WHERE last_sequence <= 2"));
    }

    [Fact]
    public void Event_ThatIsYoungOrUnpublished_IsKept_EvenOnceTheBrokerIsLeftOut()
    {
        var store = stores.NewPath();
        using (var driver = new Driver(Driver.Open(store, Embedded with { Publishes = true, EventRetention = 20 * Short })))
        {
            driver.SubmitAll(Churn(1, 300));
            driver.Writer.NotePublished(250);
            driver.SubmitAll(Churn(301, 100));
            Assert.Equal(0, JournalReader.ReadLastDropped(store));
            driver.SubmitAll(Churn(401, 300));
            Assert.Equal(250, JournalReader.ReadLastDropped(store));
        }

        using var alone = new Driver(Driver.Open(store, Embedded));
        alone.SubmitAll(Churn(701, 300));
        Assert.Equal(250, JournalReader.ReadLastDropped(store));
    }

    [Fact]
    public void Standby_OneSnapshotBehindFollows_AndOneFurtherBehindRecoversAndDeposesNobody()
    {
        var store = stores.Create(StoreKind.Postgres);
        using var active = new Driver(Driver.Open(store, Embedded with { EventRetention = TimeSpan.FromMilliseconds(1) }));
        using var standby = Driver.Open(store);
        var (near, far) = (standby.Recover(), standby.Recover());
        for (var first = 1; first < 300; first += 50)
        {
            active.SubmitAll(Churn(first, 50), batchSize: 10);
            standby.CatchUp(near);
        }

        Assert.Throws<JournalFencedException>(() => standby.CatchUp(far));
        Assert.Throws<JournalFencedException>(() => standby.Claim(far));

        active.Writer.EnsureClaim();
        Assert.All([near, standby.Recover()], engine => Assert.Equal(History.StateOf(active.Engine), History.StateOf(engine)));
    }

    [Theory, EachStore]
    public void Store_WithDroppedEvents_IsStillBackedUpCheckedAndMended(StoreKind kind)
    {
        var (store, backup, restored) = (stores.Create(kind), stores.NewPath(), stores.Create(kind));
        string state;
        using (var driver = new Driver(Driver.Open(store, Embedded)) { Retention = Short })
        {
            driver.SubmitAll([History.Request("lives", at: 0), .. Churn(1, 400)]);
            state = History.StateOf(driver.Engine);
        }

        JournalBackup.Backup(store, backup);
        JournalBackup.Restore(backup, restored);
        stores.FlipBit(restored, "vcqueue_documents", "kind = 'snapshot'");
        JournalEditor.RebuildSnapshot(restored, null);
        stores.Execute(store, "DELETE FROM vcqueue_entries WHERE last_sequence = 1");

        using var mended = new Driver(restored);
        Assert.Equal(state, History.StateOf(mended.Engine));
        Assert.Equal(OutcomeKind.Repeat, mended.Submit(History.Request("lives", at: 500)).Kind);
        Assert.Equal(JournalReader.ReadLastDropped(store), mended.Writer.Published);
        Assert.Contains("the id 'r:lives' needs it", Assert.Single(JournalVerifier.Verify(store).Damage));
    }

    // A request each second, which has expired by the next: two events each.
    private static IEnumerable<Command> Churn(int first, int count) =>
        Enumerable.Range(first, count).Select(at => History.Request($"r{at}", at, duration: 0.5));

    private long RowsOf(string store) => (long)stores.Execute(store, "SELECT count(*) FROM vcqueue_entries")!;
}
