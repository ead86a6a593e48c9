using VcQueue.Testing;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

public sealed class ClusterFaultTests(ITestOutputHelper output)
{
    [Fact]
    public async Task Leader_OfTheQueueLostMidStream_ChangesNoEvent()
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
        await trial.GetBusyAsync(4000);

        await leader.CrashAsync();

        await trial.FinishAsync();
    }
}
