using VcQueue.Contracts;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class JournalWriterTests(Stores stores)
{
    [Theory, EachStore]
    public void Writer_OnceDeposed_CommitsNothingAndLearnsOfIt(StoreKind kind)
    {
        using var old = new Driver(stores.Create(kind));
        old.SubmitAll(History.Requests(2));
        old.Writer.NotePublished(2);
        var onlyRepeats = old.Decide(History.Requests(2));
        var stale = old.Decide(History.Request("stale", at: 3));

        using var successor = old.Journal.Claim(old.Journal.Recover());

        Assert.Throws<JournalFencedException>(old.Writer.EnsureClaim);
        Assert.Throws<JournalFencedException>(() => old.Writer.Commit(onlyRepeats));
        Assert.Throws<JournalFencedException>(() => old.Writer.Commit(stale));
        Assert.Throws<JournalFencedException>(old.Writer.SavePublished);
        successor.EnsureClaim();
        Assert.Equal(new JournalPosition(Sequence: 2, Published: 0, Epoch: 2), old.Journal.ReadPosition());
    }

    [Theory, EachStore]
    public void Standby_ThatFollowsAndClaims_HasTheWritersState(StoreKind kind)
    {
        using var active = new Driver(stores.Create(kind));
        var standby = active.Journal.Recover();
        var commands = History.Mixed(300);
        active.SubmitAll(commands[..200]);

        Assert.Equal(active.Engine.Sequence, active.Journal.CatchUp(standby));
        Assert.Equal(0, active.Journal.CatchUp(standby));
        active.SubmitAll(commands[200..]);
        using var writer = active.Journal.Claim(standby);

        Assert.Equal(History.StateOf(active.Engine), History.StateOf(standby));
    }

    [Theory, EachStore]
    public void Commit_ThatFailsHalfway_LeavesNothingAndWorksWhenTriedAgain(StoreKind kind)
    {
        var store = stores.Create(kind);
        using var driver = new Driver(store);
        var batch = driver.Decide(History.Requests(10));

        // The entries go in before the ids.
        stores.Execute(store, "ALTER TABLE vcqueue_ids RENAME TO away");
        Assert.ThrowsAny<JournalException>(() => driver.Writer.Commit(batch));
        Assert.Equal(0L, stores.Execute(store, "SELECT count(*) FROM vcqueue_entries"));

        stores.Execute(store, "ALTER TABLE away RENAME TO vcqueue_ids");
        driver.Writer.Commit(batch);
        Assert.Equal(History.EventsOf(History.Requests(10)), driver.Events());
    }

    [Fact]
    public void Commit_UnderTheRightEpochButBehindTheJournal_IsFencedByItsSequence()
    {
        var store = stores.Create(StoreKind.Postgres);
        using var driver = new Driver(store);
        using var open = OpenStore.ForWriting(store, create: false);
        var (head, behind) = (open.Database.Read(() => open.SelectOne(null)), driver.Journal.Recover());
        using var twin = new JournalWriter(open.Store, head, behind, new HistoryGuard(driver.Journal.Identity), new JournalOptions(), 0);
        driver.SubmitAll(History.Requests(3));

        var batch = twin.Seal(History.Requests(5, first: 7).Select(command => behind.Apply(command, 0).Entry));

        Assert.Throws<JournalFencedException>(() => twin.Commit(batch));
        Assert.Equal(History.EventsOf(History.Requests(3)), driver.Events());
    }

    [Theory, EachStore]
    public void Published_IsStoredByTheNextCommitOrAlone_AndTheRestIsTheOutbox(StoreKind kind)
    {
        var store = stores.Create(kind);
        using (var driver = new Driver(store))
        {
            driver.SubmitAll(History.Requests(5));
            driver.Writer.NotePublished(3);
            driver.Writer.NotePublished(2);
            driver.Submit(History.Request("r6", at: 6));
            Assert.Equal(3, driver.Journal.ReadPosition().Published);
            driver.Writer.NotePublished(4);
            driver.Writer.SavePublished();
            Assert.Throws<ArgumentOutOfRangeException>(() => driver.Writer.NotePublished(7));
        }

        using var restarted = new Driver(store);
        Assert.Equal([5L, 6L], restarted.Journal.ReadEvents(restarted.Writer.Published, 100).Select(recorded => recorded.Sequence));
    }

    [Fact]
    public void Batches_ThatLeaveOutAnEntryOrComeOutOfTurn_AreRefused()
    {
        using var driver = new Driver(stores.NewPath());
        driver.Decide(History.Request("r1", at: 1));
        var second = driver.Decide(History.Request("r2", at: 2));
        Assert.Throws<ArgumentException>(() => driver.Writer.Commit(second));

        driver.Engine.Apply(new ReleaseCluster("r1"), 3);
        Assert.Throws<ArgumentException>(() => driver.Writer.Seal([]));
        Assert.Throws<ArgumentException>(() => driver.Writer.Seal([driver.Engine.Apply(new ReleaseCluster("r2"), 4).Entry]));
    }
}
