using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class IdMemoryTests(Stores stores)
{
    private static readonly TimeSpan Short = TimeSpan.FromSeconds(10);

    [Theory, EachStore]
    public void Deciding_InBatchesOfAnySize_AnswersAsAMemoryInRamDoes(StoreKind kind)
    {
        var (store, commands, retention) = (stores.Create(kind), History.Mixed(3000, seed: 2), TimeSpan.FromSeconds(150));
        using var driver = new Driver(store, snapshotEvery: 700) { Retention = retention };
        var random = new Random(2);
        for (var next = 0; next < commands.Length;)
        {
            driver.Writer.Commit(driver.Decide(commands[next..(next = Math.Min(commands.Length, next + random.Next(40)))]));
        }

        Assert.Equal(History.EventsOf(commands, retention: retention), driver.Events());
        Assert.Contains(driver.Outcomes, outcome => outcome.Kind == OutcomeKind.Repeat);
        Assert.Empty(JournalVerifier.Verify(store).Damage);
    }

    [Theory, EachStore]
    public void Repeat_AfterARestart_GetsItsRecordedAnswerWhateverItsId(StoreKind kind)
    {
        string[] ids = ["plain", "PLAIN", "a'b\"c\\d%_", "żółć 🚀", new string('界', Limits.IdLength)];
        Command[] commands = [.. ids.Select(id => History.Request(id, at: 1)), CommandJson.Read("nonsense"u8.ToArray())];
        using var driver = new Driver(stores.Fill(kind, commands));

        var again = commands.Select(driver.Submit).ToList();

        Assert.All(again, outcome => Assert.Equal(OutcomeKind.Repeat, outcome.Kind));
        Assert.Equal(History.EventsOf(commands), again.Select(outcome => Driver.TextOf(outcome.Entry.Events[0])));
        var conflict = Assert.IsType<Refused>(driver.Submit(History.Request("plain", at: 2) with { Vms = 2 }).Entry.Events[0]);
        Assert.Contains("'vms' was 1 and is now 2", conflict.Message);
    }

    [Theory, EachStore]
    public void Repeat_OfAnExtendThatIsStoredLargerThanAMessage_IsStillARepeat(StoreKind kind)
    {
        var extend = new Extend("big", [.. Enumerable.Range(0, 5000).Select(node => new Node($"{node}".PadLeft(200, 'n'), 1))], []);
        Assert.True(CommandJson.ToUtf8(extend).Length > Limits.MessageBytes);
        using var driver = new Driver(stores.Fill(kind, [extend]));

        Assert.Equal(OutcomeKind.Repeat, driver.Submit(extend).Kind);
    }

    [Theory, EachStore]
    public void Id_WhileItsClusterLivesAndForTheRetentionAfter_IsRemembered(StoreKind kind)
    {
        var store = stores.Create(kind);
        using (var driver = new Driver(store) { Retention = Short })
        {
            driver.Submit(History.Request("r", at: 0));
            Assert.Equal(OutcomeKind.Repeat, driver.Submit(History.Request("r", at: 1000)).Kind);
            driver.Submit(new ReleaseCluster("r") { At = 2000 });
        }

        using var restarted = new Driver(store) { Retention = Short };
        Assert.IsType<Released>(restarted.Journal.Recall(IdKeys.Ending("r"), 2009)?.Events[0]);
        Assert.Null(restarted.Journal.Recall(IdKeys.Ending("r"), 2010));
        Assert.Equal(OutcomeKind.Repeat, restarted.Submit(History.Request("r", at: 2009)).Kind);
        Assert.Equal(OutcomeKind.New, restarted.Submit(History.Request("r", at: 2010)).Kind);
    }

    [Theory, EachStore]
    public void Ids_PastTheirRetention_LeaveTheTableButALiveOneStays(StoreKind kind)
    {
        var store = stores.Create(kind);
        using var driver = new Driver(store) { Retention = Short };
        driver.Submit(History.Request("forever", at: 0));

        driver.SubmitAll(Enumerable.Range(1, 3000).Select(at => History.Request($"r{at}", at, duration: 0.5)), batchSize: 200);

        Assert.InRange((long)stores.Execute(store, "SELECT count(*) FROM vcqueue_ids")!, 1, 1300);
        Assert.Equal(OutcomeKind.Repeat, driver.Submit(History.Request("forever", at: 3000)).Kind);
    }

    [Theory, EachStore]
    public void Id_OfABatchThatNeverCommitted_IsNotRemembered(StoreKind kind)
    {
        using var driver = new Driver(stores.Create(kind));
        driver.Decide(History.Request("r", at: 1));

        driver.RollBack();

        Assert.Equal(0, driver.Engine.Sequence);
        Assert.Equal(OutcomeKind.New, driver.Submit(History.Request("r", at: 1)).Kind);
    }
}
