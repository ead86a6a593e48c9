using System.Net;
using System.Net.Sockets;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;
using VcQueue.Testing;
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
