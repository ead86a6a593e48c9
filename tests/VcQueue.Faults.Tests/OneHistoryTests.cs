using System.Net;
using Microsoft.Data.Sqlite;
using VcQueue.Contracts;
using VcQueue.Testing;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

/// <summary>A queue's events all come from one journal, or else someone is told.</summary>
public sealed class OneHistoryTests(Servers servers, ITestOutputHelper output) : IClassFixture<Servers>
{
    private static readonly byte[] Stray = CommandJson.ToUtf8(new RequestCluster("stray", 1, 1, 1, 1e6));

    [Fact]
    public async Task Workers_OfOtherJournalsOnOneQueue_DoNoWorkWhileTheFirstIsThere()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(1000), servers.Broker);
        var first = await trial.StartWorkerAsync();
        await trial.GetBusyAsync(500);
        var (backup, copy) = (trial.Store + ".backup", trial.Store + ".copy");
        (await VcQueueCli.RunAsync("journal", "backup", "--store", trial.Store, backup)).RequireSuccess();
        (await VcQueueCli.RunAsync("journal", "restore", "--store", copy, backup)).RequireSuccess();

        foreach (var store in new[] { trial.Store + ".other", await servers.NewDatabaseAsync(), copy })
        {
            var rival = trial.Launch(store: store);

            await rival.WaitForProblemAsync("Another worker serves the queue");
            await rival.WaitForRoleAsync("standby");
            Assert.Equal(HttpStatusCode.ServiceUnavailable, (await rival.PostAsync(Stray)).Status);
            Assert.Equal(1, await rival.MetricAsync("vcqueue_queue_contested"));
            Assert.DoesNotContain("is active", rival.Process.Error);
            Assert.Equal(0, await rival.Process.TerminateAsync());
        }

        Assert.Equal(0, await first.MetricAsync("vcqueue_queue_contested"));
        await trial.FinishAsync();
    }

    [Fact]
    public async Task FreshStore_OnAQueueThatHadAnother_StartsAndSaysSo_UnlessThatIsForbidden()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(100), servers.Broker);
        await trial.Launch(flags: ["--require-same-journal"]).WaitForRoleAsync("active");
        await trial.FinishAsync();
        await trial.Events.StopAsync();

        var forbidden = trial.Launch(store: trial.Store + ".fresh", flags: ["--require-same-journal"]);
        Assert.Equal(2, await forbidden.Process.WaitForExitAsync());
        var allowed = trial.Launch(store: trial.Store + ".fresh");
        await allowed.WaitForRoleAsync("active");

        Assert.Contains("start once without --require-same-journal", forbidden.Process.Error);
        await allowed.Process.WaitForOutputAsync("ANOTHER JOURNAL served");
        Assert.NotEqual(0, await allowed.MetricAsync("vcqueue_journal_replaced_timestamp_seconds"));
    }

    [Fact]
    public async Task Store_RolledBackWhileNoWorkerRan_IsHeldAtEveryStart_UntilAnOperatorAcceptsIt()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(200), servers.Broker);
        var worker = await trial.StartWorkerAsync();
        await trial.SendAsync(100);
        await trial.SettleAsync();
        await worker.Process.TerminateAsync();
        var old = Directory.GetFiles(Path.GetDirectoryName(trial.Store)!).ToDictionary(path => path, File.ReadAllBytes);
        await trial.StartWorkerAsync();
        await trial.FinishAsync();
        await trial.Events.StopAsync();
        Array.ForEach(Directory.GetFiles(Path.GetDirectoryName(trial.Store)!), File.Delete);
        old.ToList().ForEach(file => File.WriteAllBytes(file.Key, file.Value));

        foreach (var withBroker in new[] { true, false })
        {
            var held = trial.Launch(withBroker);
            Assert.Equal(1, await held.Process.WaitForExitAsync());
            Assert.Contains("accept-rollback", held.Process.Error);
        }

        (await VcQueueCli.RunAsync("journal", "accept-rollback", "--store", trial.Store)).RequireSuccess();
        await trial.StartWorkerAsync();
        var reply = await trial.Client.CallAsync(trial.Queue, Stray);
        Assert.Equal(trial.Script.SequenceAfter(100) + 1, EventJson.Read(reply.Body.Span).Sequence);
        Assert.InRange((long)reply.BasicProperties.Headers!["vcqueue-generation"]!, 2, long.MaxValue);
    }

    [Fact]
    public async Task Damage_ThatOnlyThePublisherMeets_IsBlamedOnTheJournal()
    {
        var script = Script.Of([.. Enumerable.Range(0, 20).Select(index => new RequestCluster($"r{index}", 1, 1, 1, 100))]);
        await using var trial = await Trial.StartAsync(output, script, servers.Broker);
        var embedded = await trial.StartWorkerAsync(withBroker: false);
        while (trial.Sent < 20)
        {
            await trial.PostAsync(embedded);
        }

        await embedded.Process.TerminateAsync();
        await using (var file = new SqliteConnection($"Data Source={trial.Store};Pooling=false"))
        {
            await file.OpenAsync();
            await using var damage = new SqliteCommand("UPDATE vcqueue_entries SET checksum = checksum + 1 WHERE last_sequence = 3", file);
            Assert.Equal(1, await damage.ExecuteNonQueryAsync());
        }

        var worker = trial.Launch();

        Assert.Equal(1, await worker.Process.WaitForExitAsync());
        Assert.Contains("is active", worker.Process.Error);
        Assert.Contains("is damaged", worker.Process.Error);
        Assert.DoesNotContain("cannot be used", worker.Process.Error);
    }
}
