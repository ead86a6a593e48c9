using VcQueue.Contracts;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class JournalWriterTests(Stores stores)
{
    [Theory, EachStore]
    public async Task Writer_OnceDeposed_CommitsNothingAndLearnsOfIt(StoreKind kind)
    {
        using var old = new Driver(await stores.CreateAsync(kind));
        old.SubmitAll(History.Requests(2));
        old.Writer.NotePublished(2);
        var onlyRepeats = old.Decide(History.Requests(2));
        var stale = old.Decide(History.Request("stale", at: 3));

        using var successor = old.Journal.Claim(old.Journal.Recover());

        Assert.Throws<JournalFencedException>(old.Writer.EnsureClaim);
        Assert.Throws<JournalFencedException>(() => old.Writer.Commit(onlyRepeats));
        Assert.Throws<JournalFencedException>(() => old.Writer.Commit(stale));
        Assert.Throws<JournalFencedException>(old.Writer.SavePublished);
        Assert.Throws<JournalFencedException>(old.RollBack);
        successor.EnsureClaim();
        Assert.Equal(new JournalPosition(Sequence: 2, Published: 0, Epoch: 2), old.Journal.ReadPosition());
    }

    [Theory, EachStore]
    public async Task Standby_ThatFollowsAndClaims_HasTheWritersState(StoreKind kind)
    {
        using var active = new Driver(await stores.CreateAsync(kind));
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
    public async Task Commit_ThatFailsHalfway_LeavesNothingAndWorksWhenTriedAgain(StoreKind kind)
    {
        var store = await stores.CreateAsync(kind);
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

    [Theory, EachStore]
    public async Task Commit_WhoseAnswerWasLost_IsStoredOnceAndNoOtherInItsPlace(StoreKind kind)
    {
        using var driver = new Driver(await stores.CreateAsync(kind));
        var (batch, other) = (driver.Decide(History.Requests(3)), driver.Journal.Recover());

        // Three writers with one claim. To the last two, the first one's commit is a try of their own that they never heard back from.
        using var first = driver.Journal.Reclaim(driver.Journal.Recover(), driver.Writer);
        using var retrying = driver.Journal.Reclaim(driver.Journal.Recover(), driver.Writer);
        using var diverged = driver.Journal.Reclaim(other, driver.Writer);
        first.Commit(batch);

        Assert.Equal(3, retrying.Commit(batch).Count);
        var entries = History.Requests(3, first: 7).Select(command => other.Apply(command, 0).Entry);
        Assert.Throws<JournalFencedException>(() => diverged.Commit(diverged.Seal(entries)));
        Assert.Equal(History.EventsOf(History.Requests(3)), driver.Events());
    }

    [Theory, EachStore]
    public async Task Published_IsStoredByTheNextCommitOrAlone_AndTheRestIsTheOutbox(StoreKind kind)
    {
        var store = await stores.CreateAsync(kind);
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
