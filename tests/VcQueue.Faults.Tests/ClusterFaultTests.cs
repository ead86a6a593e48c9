using VcQueue.Contracts;
using VcQueue.Testing;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

public sealed class ClusterFaultTests(ITestOutputHelper output)
{
    [Fact]
    public async Task Leader_OfTheQueueLostMidStream_ChangesNoEvent_ThoughItTakesAReplyQueueAndASubscriberWithIt()
    {
        await using var postgres = await Postgres.StartUnsyncedAsync();
        await using var cluster = await BrokerCluster.StartAsync(nodes: 3);
        await using var trial = await Trial.StartAsync(output, Script.Random(5000), cluster.Nodes, await postgres.CreateDatabaseAsync());
        await trial.StartWorkerAsync();
        await trial.StartWorkerAsync("standby");
        var queues = await cluster.Nodes[0].ControlAsync("list_queues", "name", "leader", "members", "--quiet");
        var columns = queues.Split('\n').Select(line => line.Split('\t')).Single(line => line[0] == trial.Queue);
        var leader = cluster.Nodes.Where((_, number) => columns[1].Contains($"node{number}", StringComparison.Ordinal)).Single();
        Assert.Equal(3, columns[2].Split(',').Length);
        var onLeader = new BrokerClient([leader]);
        await onLeader.DeclareAsync("minority", new() { ["x-queue-type"] = "quorum", ["x-quorum-initial-group-size"] = 2 });
        await onLeader.DeclareAsync("classic", new() { ["x-queue-type"] = "classic" }, trial.Substrate);
        await trial.GetBusyAsync(3000);

        await leader.CrashAsync();

        // More replies than the broker buffers for a channel go to the queue that has lost its majority.
        await trial.SendAsync(1500, replyTo: "minority");
        await trial.SettleAsync();
        var quote = await trial.Client.CallAsync(trial.Queue, CommandJson.ToUtf8(new QuoteCluster("q", 1, 1, 1, 1)));
        Assert.Equal("quoted", quote.BasicProperties.Type);
        await trial.FinishAsync();
    }
}
