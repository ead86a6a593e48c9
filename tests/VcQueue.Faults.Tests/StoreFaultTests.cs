using System.Net;
using Npgsql;
using VcQueue.Contracts;
using VcQueue.Testing;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

public sealed class StoreFaultTests(Servers servers, ITestOutputHelper output) : IClassFixture<Servers>
{
    private static readonly byte[] Unstorable = CommandJson.ToUtf8(new RequestCluster("unstorable", 1, 1, 1, 1e6));

    [Fact]
    public async Task Postgres_RestartedAndThenCrashedMidStream_StopsTheWorkUntilItIsBack()
    {
        var postgres = await servers.PostgresAsync();
        await using var trial = await Trial.StartAsync(output, Script.Random(7000), servers.Broker, await servers.NewDatabaseAsync());
        WorkerProcess[] workers = [await trial.StartWorkerAsync(), await trial.StartWorkerAsync("standby")];
        foreach (var fault in new[] { postgres.StopAsync, postgres.CrashAsync })
        {
            await trial.GetBusyAsync(3000);

            await fault();

            await Task.WhenAll(workers.Select(worker => worker.WaitUntilNotReadyAsync()));
            await postgres.RestartAsync();
        }

        await Task.WhenAll(workers.Select(worker => worker.WaitUntilReadyAsync()));
        await trial.FinishAsync();
    }

    [Fact]
    public async Task Postgres_DownAtStartAndAgainWhileIdle_IsWaitedFor_AndHttpIsToldToRetry()
    {
        var postgres = await servers.PostgresAsync();
        await using var trial = await Trial.StartAsync(output, Script.Random(500), servers.Broker, await servers.NewDatabaseAsync());
        await postgres.StopAsync();
        var worker = trial.Launch();
        await worker.Process.WaitForOutputAsync("is unavailable");
        await worker.WaitUntilNotReadyAsync();
        await postgres.RestartAsync();
        await worker.WaitForRoleAsync("active");
        await trial.PostAsync(worker);

        await postgres.StopAsync();

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await worker.PostAsync(Unstorable)).Status);
        await postgres.RestartAsync();
        await trial.FinishAsync();
    }

    [Fact]
    public async Task Disk_FullMidStream_AcknowledgesAndKeepsNothingUnstored_AndWorkResumesByItself()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(4000), servers.Broker);

        // A limit on the size of its files fails the worker's writes as a full disk does, and needs no privilege to set or lift.
        var worker = await trial.StartWorkerAsync(wrapper: ["/bin/sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh"]);
        await trial.SendAsync(500);
        await trial.SettleAsync();
        await LimitFileSizeAsync(worker, $"{new FileInfo(trial.Store + "-wal").Length + 200_000}");
        await trial.SendAsync(3000);
        await worker.WaitUntilNotReadyAsync();
        await LimitFileSizeAsync(worker, "1");

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await worker.PostAsync(Unstorable)).Status);
        var stored = trial.Position.Sequence;
        Assert.InRange(stored, trial.Events.Seen, trial.Script.SequenceAfter(trial.Sent) - 1);
        Assert.Equal(stored, await worker.SequenceAsync() ?? stored);

        await LimitFileSizeAsync(worker, "unlimited");
        await worker.WaitUntilReadyAsync();
        await trial.FinishAsync();
    }

    [Fact]
    public async Task Journal_StalledPastTheConsumerTimeout_ChangesNoEvent()
    {
        var options = new BrokerOptions { Config = "consumer_timeout = 1500", AdvancedConfig = "{channel_tick_interval, 300}" };
        await using var impatient = await Broker.StartAsync(options);
        await using var trial = await Trial.StartAsync(output, Script.Random(3000), impatient, await servers.NewDatabaseAsync());
        var worker = await trial.StartWorkerAsync();
        await trial.GetBusyAsync(1500);

        await using (var connection = (await servers.PostgresAsync()).Connect(trial.Store))
        {
            await using var stall = new NpgsqlCommand("BEGIN; LOCK TABLE vcqueue_entries IN SHARE MODE", connection);
            await stall.ExecuteNonQueryAsync();
            await trial.SendAsync(1000);
            await worker.Process.WaitForOutputAsync("timed out");
        }

        await trial.FinishAsync();
    }

    [Fact]
    public async Task SqliteFile_InUseOrDamaged_IsRefused_AndNoCommandIsTaken()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(1000), servers.Broker);
        var first = await trial.StartWorkerAsync();
        await trial.GetBusyAsync(500);

        var second = trial.Launch();

        Assert.Equal(2, await second.Process.WaitForExitAsync());
        Assert.Contains("in use by another process", second.Process.Error);
        await trial.SettleAsync();
        var backup = trial.Store + ".backup";
        (await VcQueueCli.RunAsync("journal", "backup", "--store", trial.Store, backup)).RequireSuccess();
        await first.Process.KillAsync();
        await trial.SendAsync(300);

        File.Delete(trial.Store + "-wal");
        var onDamage = trial.Launch();

        Assert.Equal(1, await onDamage.Process.WaitForExitAsync());
        Assert.Contains("is damaged", onDamage.Process.Error);
        File.Delete(trial.Store);
        (await VcQueueCli.RunAsync("journal", "restore", "--store", trial.Store, backup)).RequireSuccess();
        trial.Launch();
        await trial.FinishAsync();
    }

    [Fact]
    public async Task SetAlgorithm_UnderALiveWorkerAndBackAgain_EndsThatWorkerAndKeepsTheClusters()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(1000), servers.Broker, await servers.NewDatabaseAsync());
        var worker = await trial.StartWorkerAsync();
        await trial.GetBusyAsync(700);

        await SetAlgorithmAsync("greedy");

        Assert.Equal(2, await worker.Process.WaitForExitAsync());
        Assert.Contains("was changed to '--algorithm greedy'", worker.Process.Error);
        await SetAlgorithmAsync("covce");
        trial.Launch();
        await trial.FinishAsync();

        async Task SetAlgorithmAsync(string name) =>
            (await VcQueueCli.RunAsync("journal", "set-algorithm", "--store", trial.Store, "--algorithm", name)).RequireSuccess();
    }

    private static async Task LimitFileSizeAsync(WorkerProcess worker, string bytes)
    {
        await using var prlimit = ChildProcess.Start("prlimit", ["--pid", $"{worker.Process.Id}", $"--fsize={bytes}:"]);
        (await prlimit.CompleteAsync()).RequireSuccess();
    }
}
