using System.Net;
using System.Text;
using VcQueue.Contracts;
using VcQueue.Testing;
using VcQueue.Worker;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

/// <summary>What one sender or subscriber does must not stop the others.</summary>
public sealed class IsolationTests(Servers servers, ITestOutputHelper output) : IClassFixture<Servers>
{
    [Fact]
    public async Task Subscriber_WhoseQueueTurnsEventsDown_CostsTheOthersNothing()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(1000), servers.Broker);
        await trial.Client.DeclareAsync("full", new() { ["x-max-length"] = 30, ["x-overflow"] = "reject-publish" }, trial.Substrate);
        var worker = await trial.StartWorkerAsync();

        await trial.SendAsync(900);
        await trial.SettleAsync();

        await worker.Process.WaitForOutputAsync("turns events down");
        await Wait.UntilAsync(async () => await worker.MetricAsync("vcqueue_nacked_events_total") >= trial.Events.Seen - 30, "the nacks");
        Assert.Equal(0, await worker.MetricAsync("vcqueue_unroutable_events_total"));
        Assert.DoesNotContain("cannot be used", worker.Process.Error);
        await trial.FinishAsync();
    }

    [Fact]
    public async Task ErrorQueue_ThatIsDeleted_ComesBackWithTheNextBadMessage_AndEventsForNobodyAreCounted()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(500), servers.Broker);
        await trial.StartWorkerAsync();
        await trial.Client.UseAsync(channel => channel.QueueDeleteAsync(BrokerNames.Errors(trial.Substrate), false, false));
        await trial.FinishAsync();

        var worker = await trial.StartWorkerAsync();
        await trial.Events.StopAsync();
        await trial.Client.UseAsync(channel => channel.QueueDeleteAsync($"subscriber.{trial.Substrate}", false, false));
        await worker.PostAsync(CommandJson.ToUtf8(new RequestCluster("unheard", 1, 1, 1, 1)));

        await Wait.UntilAsync(async () => await worker.MetricAsync("vcqueue_unroutable_events_total") == 1, "the return");
    }

    [Fact]
    public async Task Event_OverTheBrokersLimit_GoesOutAbridged_AndHoldsNothingUp_ThoughANodeIsDown()
    {
        const int Limit = 3000;
        var large = new RequestCluster("large", 50, 1, 20, 1e9);
        var script = Script.Of(large, new RequestCluster("small", 1, 1, 1, 1e9));
        await using var small = await Broker.StartAsync(new BrokerOptions { Config = $"max_message_size = {Limit}" });
        await using var trial = await Trial.StartAsync(output, script, small, await servers.NewDatabaseAsync());
        using var down = new DeadPort();
        trial.Hosts += $",{down.Address}";
        await trial.Events.StopAsync();
        var active = await trial.StartWorkerAsync();
        var standby = await trial.StartWorkerAsync("standby");
        Assert.InRange(script.Events[0].Length, Limit + 1, int.MaxValue);

        var quote = await trial.Client.CallAsync(trial.Queue, CommandJson.ToUtf8(new QuoteCluster("q", 50, 1, 20, 1e9)));
        var (tooLargeToPassOn, _) = await standby.PostAsync(Encoding.UTF8.GetBytes(new string(' ', Limit + 1)));
        await Wait.UntilAsync(async () => (await standby.PostAsync(script.Messages[0])).Body.SequenceEqual(script.Events[0]), "the relay");
        await trial.Client.CallAsync(trial.Queue, script.Messages[1]);

        Assert.Equal(HttpStatusCode.ServiceUnavailable, tooLargeToPassOn);
        Assert.Equal(["embedding"], Assert.IsType<Quoted>(EventJson.Read(quote.Body.Span)).Omitted);
        List<string> published = [];
        await Wait.UntilAsync(
            async () =>
            {
                published.AddRange(await trial.Client.TakeAllAsync($"subscriber.{trial.Substrate}"));
                return published.Contains(Encoding.UTF8.GetString(script.Events[1]));
            },
            "the event after the large one");
        var abridged = Assert.IsType<Accepted>(EventJson.Read(Encoding.UTF8.GetBytes(published[0])));
        Assert.Equal((1, "large", 50, "embedding"), (abridged.Sequence, abridged.RequestId, abridged.Vms, abridged.Omitted!.Single()));
        Assert.Contains(Encoding.UTF8.GetString(script.Events[0]), await active.Http.GetStringAsync(abridged.Fetch));
        Assert.InRange(await active.MetricAsync("vcqueue_abridged_events_total"), 2, 10);
    }
}
