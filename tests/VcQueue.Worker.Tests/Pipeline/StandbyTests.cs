using System.Net;
using Microsoft.Extensions.Time.Testing;

namespace VcQueue.Worker.Tests;

[Collection(Servers.Name)]
public sealed class StandbyTests(Servers servers)
{
    [Fact]
    public async Task Standby_FollowsAndRelays_ThenTakesOverWithAnIdleQueue()
    {
        var time = new FakeTimeProvider();
        var setup = new Setup { Broker = servers.Address, Store = await servers.Postgres.CreateDatabaseAsync(), Time = time };
        await using var client = await AmqpClient.ConnectAsync(servers.Broker, setup.Substrate);
        var events = await client.SubscribeAsync();
        await using var active = await TestWorker.StartAsync(setup);
        await active.WaitForHealthAsync("role", "active");
        await using var standby = await TestWorker.StartAsync(setup);

        Assert.IsType<Accepted>(await standby.SubmitAsync(Samples.Request("relayed", seconds: 60)));
        await Wait.UntilAsync(async () => (await standby.ScrapeAsync())["vcqueue_active_clusters"] == 1, "the standby to follow");
        Assert.Equal(
            (1, 0), ((await active.ScrapeAsync())["vcqueue_worker_active"], (await standby.ScrapeAsync())["vcqueue_worker_active"]));

        await active.DisposeAsync();
        time.Advance(TimeSpan.FromSeconds(60));

        Assert.Equal(new Released(2, "relayed", ReleaseCause.Expired), (await events.WaitForAsync(2))[1].Event);
        await client.SendAsync(Samples.Request("queued"));
        Assert.Equal((await events.WaitForAsync(3)).Select(each => each.Text), await standby.EventsAsync());
    }

    [Fact]
    public async Task Standby_WithNoBroker_TurnsCommandsAwayUntilItHasTheLease()
    {
        var setup = new Setup { Store = await servers.Postgres.CreateDatabaseAsync() };
        await using var active = await TestWorker.StartAsync(setup);
        await active.SubmitAsync(Samples.Request("a"));
        await using var standby = await TestWorker.StartAsync(setup);

        var turnedAway = await standby.PostAsync(Samples.Json(Samples.Request("b")));
        await active.DisposeAsync();
        await standby.WaitForHealthAsync("role", "active");

        Assert.Equal(
            (HttpStatusCode.ServiceUnavailable, TimeSpan.FromSeconds(1)), (turnedAway.StatusCode, turnedAway.Headers.RetryAfter?.Delta));
        Assert.Equal(2, (await standby.SubmitAsync(Samples.Request("b"))).Sequence);
    }

    [Fact]
    public async Task Worker_ThatWasDeposed_AnswersNothingFromItsStaleState()
    {
        var setup = new Setup { Store = await servers.Postgres.CreateDatabaseAsync(), Time = new FakeTimeProvider() };
        await using var worker = await TestWorker.StartAsync(setup);
        using var journal = Journal.SubstrateJournal.Open(
            setup.Store, setup.Substrate, Core.TopologyGenerators.FatTree(4), new Core.EngineOptions { Algorithm = setup.Algorithm });
        var engine = journal.Recover();
        using (var usurper = journal.Claim(engine))
        {
            usurper.Commit(usurper.Seal([engine.Apply(new RequestCluster("everything", 16, 1, 20, 1), 0).Entry]));
        }

        var quote = new QuoteCluster("q", 1, 1, 1, 1);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await worker.PostAsync(Samples.Json(quote))).StatusCode);
        await worker.WaitForHealthAsync("role", "active");
        Assert.Equal(RejectionReason.NoCapacity, ((Quoted)await worker.SubmitAsync(quote)).Reason);
    }

    [Fact]
    public async Task Store_ThatIsDown_LeavesNothingAppliedOrAcknowledged_AndWorkResumes()
    {
        var setup = new Setup { Broker = servers.Address, Store = await servers.Postgres.CreateDatabaseAsync() };
        await using var client = await AmqpClient.ConnectAsync(servers.Broker, setup.Substrate);
        var events = await client.SubscribeAsync();
        await using var worker = await TestWorker.StartAsync(setup);
        await worker.SubmitAsync(Samples.Request("before"));
        await worker.ScrapeAsync();

        await servers.Postgres.StopAsync();
        try
        {
            await client.SendAsync(Samples.Request("queued"));
            await worker.WaitForHealthAsync("detail", "unavailable");
            Assert.Equal(HttpStatusCode.ServiceUnavailable, (await worker.PostAsync(Samples.Json(Samples.Request("http")))).StatusCode);
            await Wait.UntilAsync(
                async () => (await worker.ScrapeAsync())["vcqueue_backlog_commands"] == 1, "the command to be back in the queue");
            var scrape = await worker.ScrapeAsync();
            Assert.Equal((1, 0), (scrape["vcqueue_active_clusters"], scrape["vcqueue_journal_up"]));
            Assert.True(scrape["vcqueue_journal_failures_total"] > 0);
        }
        finally
        {
            await servers.Postgres.RestartAsync();
        }

        string[] stored = [Samples.Json(Samples.Request("before")), Samples.Json(Samples.Request("queued"))];
        Assert.Equal(Samples.HistoryOf(stored, setup.Algorithm), await events.WaitForDistinctAsync(2));
        await worker.WaitForHealthAsync("status", "ok");
    }
}
