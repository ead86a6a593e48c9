using VcQueue.Contracts;
using VcQueue.Testing;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

public sealed class KillTests(Servers servers, ITestOutputHelper output) : IClassFixture<Servers>
{
    [Fact]
    public async Task NoFault_WithMalformedAndEmptyMessages_GivesTheEnginesEvents()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(2000), servers.Broker);
        await trial.StartWorkerAsync();

        await trial.FinishAsync();
    }

    [Fact]
    public async Task Kill_AtRandomMomentsOnSqlite_ChangesNoEvent()
    {
        await using var trial = await Trial.StartAsync(output, Script.Random(Scale.Commands, Scale.Seed), servers.Broker);

        await KillAgainAndAgainAsync(trial, await trial.StartWorkerAsync(), () => Task.FromResult(trial.Launch()));
    }

    [Fact]
    public async Task Kill_AtRandomMomentsWithAStandby_ChangesNoEvent()
    {
        var store = await servers.NewDatabaseAsync();
        await using var trial = await Trial.StartAsync(output, Script.RandomOnPod(Scale.Commands, Scale.Seed), servers.Broker, store);
        var first = await trial.StartWorkerAsync();
        var standby = trial.Launch();

        await KillAgainAndAgainAsync(trial, first, async () =>
        {
            var successor = standby;
            await successor.WaitForRoleAsync("active");
            standby = trial.Launch();
            return successor;
        });
    }

    [Fact]
    public async Task Kill_WithEventsThatWereNeverPublished_SendsThemAndCatchesUpOnExpiries()
    {
        var script = Script.Of(
            new RequestCluster("brief", 2, 2, 2, 100, DurationSeconds: 0.05),
            new RequestCluster("lasting", 2, 2, 2, 100) { At = 1 },
            new RequestCluster("outlived", 2, 2, 2, 100, DurationSeconds: 1) { At = 1 },
            new ReleaseCluster("lasting") { At = 9 });
        await using var trial = await Trial.StartAsync(output, script, servers.Broker);
        var cutOff = await trial.StartWorkerAsync(withBroker: false);
        await trial.PostAsync(cutOff);
        await cutOff.WaitForSequenceAsync(2);
        await trial.PostAsync(cutOff);
        await trial.PostAsync(cutOff);
        await cutOff.Process.KillAsync();
        Assert.Equal(0, trial.Events.Seen);

        await trial.StartWorkerAsync();

        // No command prompts these: three answers and two expiries.
        await trial.Events.WaitForAsync(5);
        await trial.FinishAsync();
    }

    [Fact]
    public async Task Redelivery_FarBeyondThePrefetchAndAfterAKill_BooksNothingTwice()
    {
        await using var trial = await Trial.StartAsync(output, Script.RandomOnPod(5000), servers.Broker);
        var worker = await trial.StartWorkerAsync();
        await trial.SendAsync(4500);
        await trial.SettleAsync();
        await worker.Process.KillAsync();

        _ = trial.SendAllAgainAsync();
        trial.Launch();

        await trial.FinishAsync();
        Assert.InRange(trial.Events.Repeats, 4500, long.MaxValue);
    }

    private async Task KillAgainAndAgainAsync(Trial trial, WorkerProcess worker, Func<Task<WorkerProcess>> replace)
    {
        var (random, slice, started) = (new Random(Scale.Seed), Scale.Commands / (Scale.Kills + 1), DateTime.UtcNow);
        var midway = 0;
        output.WriteLine($"Seed {Scale.Seed}.");
        for (var kill = 1; kill <= Scale.Kills; kill++)
        {
            if (kill % 5 == 0)
            {
                // This one falls in the start, the recovery or the takeover.
                _ = trial.SendAsync(slice);
                await Task.Delay(random.Next(1000));
            }
            else
            {
                await trial.GetBusyAsync(slice, part: 0.7 * random.NextDouble());
                await Task.Delay(random.Next(20));
            }

            Assert.False(worker.Process.HasExited, "The worker ended by itself.");
            await worker.Process.KillAsync();
            midway += trial.Events.Seen < trial.Script.SequenceAfter(trial.Sent) ? 1 : 0;
            worker = await replace();
        }

        await trial.FinishAsync();
        output.WriteLine($"{Scale.Kills} kills, {midway} with commands unanswered, in {(DateTime.UtcNow - started).TotalSeconds:F0} s.");
        Assert.NotEqual(0, midway);
    }
}
