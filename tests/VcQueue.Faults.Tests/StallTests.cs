using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;
using VcQueue.Worker;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

/// <summary>Faults that give no error, and show only as silence.</summary>
public sealed class StallTests(Servers servers, ITestOutputHelper output) : IClassFixture<Servers>
{
    [Fact]
    public async Task BrokerNode_ThatTakesTheConnectionAndSaysNothing_IsGivenUpForTheNext_AndMeanwhileTheWorkerIsUnready()
    {
        using var frozen = new TcpListener(IPAddress.Loopback, 0);
        frozen.Start();
        await using var trial = await Trial.StartAsync(output, Script.Random(500), servers.Broker, await servers.NewDatabaseAsync());
        trial.Hosts += $",{frozen.LocalEndpoint}";
        var worker = await trial.StartWorkerAsync();
        await trial.GetBusyAsync(200);

        // A worker with no broker deposes it. It closes its connection, and the next node in its list is the frozen one.
        await (await trial.StartWorkerAsync(withBroker: false)).Process.TerminateAsync();
        using var held = await frozen.AcceptSocketAsync().WaitAsync(Wait.Deadline);

        Assert.Equal(HttpStatusCode.ServiceUnavailable, await worker.StatusOfAsync("/health/ready"));
        await worker.Process.WaitForOutputAsync("did not answer within");
        var untilClosed = new NetworkStream(held).CopyToAsync(Stream.Null);
        await Wait.UntilAsync(() => untilClosed.IsCompleted, "the worker to close its socket");
        await worker.WaitUntilReadyAsync();
        await trial.FinishAsync();
    }

    [Fact]
    public async Task Postgres_CutOffInSilenceFromTheActiveWorker_MakesItUnready_AndTheStandbyTakesOver()
    {
        var port = (await servers.PostgresAsync()).Port;
        using var network = new TcpProxy(port);
        await using var trial = await Trial.StartAsync(output, Script.Random(2000), servers.Broker, await servers.NewDatabaseAsync());
        var cutOff = trial.Launch(store: trial.Store.Replace($":{port}/", $":{network.Port}/"));
        await cutOff.WaitForRoleAsync("active");
        var standby = await trial.StartWorkerAsync("standby");
        await trial.GetBusyAsync(1500);

        network.Freeze();

        await cutOff.WaitUntilNotReadyAsync();
        await standby.WaitForRoleAsync("active");
        await trial.SettleAsync();
        network.Thaw();
        await cutOff.WaitForRoleAsync("standby");
        await trial.FinishAsync();
    }

    [Fact]
    public async Task Step_ThatOutlastsTheLease_ShowsAsAStall_AndStillCommits()
    {
        var options = new WorkerOptions { Topology = TopologyGenerators.FatTree(4), Store = await servers.NewDatabaseAsync() };
        var metrics = new WorkerMetrics(options);
        var status = new WorkerStatus(options, metrics, NullLogger.Instance);
        using var mayGoOn = new ManualResetEventSlim();
        using var slow = new Pipeline(
            options, status, metrics, (writer, entries) => mayGoOn.Wait(Wait.Deadline) ? writer.Commit(entries) : []);
        using var stop = new CancellationTokenSource();
        var running = Task.WhenAll(Task.Run(() => slow.Loop.Run(stop.Token)), slow.Watchdog.RunAsync(stop.Token));
        await Wait.UntilAsync(() => status.Role == Role.Active, "the lease");
        await using var standby = WorkerProcess.Start(["serve", "--store", options.Store]);
        await standby.WaitForRoleAsync("standby");
        var submission = new DirectSubmission(new Fail("c", "h0"), null);

        slow.Inbox.Submit(submission);
        await Wait.UntilAsync(() => status.Problem?.Contains("nothing has been decided") == true, "the stall");
        await Task.Delay(TimeSpan.FromSeconds(2));
        mayGoOn.Set();

        Assert.Equal(1, (await submission.Answer).Event.Sequence);
        await Wait.UntilAsync(() => status.Problem is null, "the stall to end");
        Assert.DoesNotContain("is active", standby.Process.Error);
        await stop.CancelAsync();
        await running;
    }

    [Fact]
    public async Task CommandQueue_HeldByAnotherConsumer_MakesTheWorkerUnreadyAndSayWhy_UntilThatHasGone()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(500), servers.Broker);
        await (await trial.StartWorkerAsync()).Process.TerminateAsync();
        await trial.SendAsync(400);

        var worker = await trial.Client.UseAsync(async channel =>
        {
            await channel.BasicQosAsync(0, 1, global: false);
            await channel.BasicConsumeAsync(trial.Queue, autoAck: false, new AsyncEventingBasicConsumer(channel));
            var starved = trial.Launch();
            await starved.WaitForProblemAsync("the command queue has delivered nothing");
            Assert.Equal(1, await starved.MetricAsync("vcqueue_worker_stalled", "receive"));
            return starved;
        });

        await worker.WaitUntilReadyAsync();
        await trial.FinishAsync();
    }
}
