using System.Net;
using VcQueue.Contracts;
using Xunit.Abstractions;

namespace VcQueue.Faults.Tests;

public sealed class StandbyTests(Servers servers, ITestOutputHelper output) : IClassFixture<Servers>
{
    [Fact]
    public async Task GracefulStop_MidStream_LetsNoLaterCommandReachTheStandbyFirst()
    {
        await using var trial = await StartAsync(Script.Random(7000));
        var active = await trial.StartWorkerAsync();
        for (var round = 0; round < 2; round++)
        {
            var standby = await trial.StartWorkerAsync("standby");
            await trial.GetBusyAsync(3000);

            Assert.Equal(0, await active.Process.TerminateAsync());

            await standby.WaitForRoleAsync("active");
            active = standby;
        }

        await trial.FinishAsync();
    }

    [Fact]
    public async Task PausedWorker_ThatWakesAfterATakeover_CommitsAndPublishesNothingStale()
    {
        await using var trial = await StartAsync(Script.Random(6000));
        var paused = await trial.StartWorkerAsync();
        var standby = await trial.StartWorkerAsync("standby");
        await trial.GetBusyAsync(3000);
        paused.Process.Pause();
        await standby.WaitForRoleAsync("active");
        await trial.SettleAsync();
        var epoch = trial.Position.Epoch;

        await trial.GetBusyAsync(2000);
        paused.Process.Resume();

        await paused.WaitForRoleAsync("standby");
        await paused.WaitForSequenceAsync(trial.Script.SequenceAfter(trial.Sent));
        Assert.Equal(epoch, trial.Position.Epoch);

        // It is a sound standby again.
        await standby.Process.KillAsync();
        await trial.FinishAsync();
    }

    [Fact]
    public async Task PausedWorker_WithNoBroker_LosesItsLeaseAndBooksNothingOnWaking()
    {
        await using var trial = await StartAsync(Script.Of(Request("first"), Request("second")));
        var paused = await trial.StartWorkerAsync(withBroker: false);
        var standby = await trial.StartWorkerAsync("standby", withBroker: false);
        await trial.PostAsync(paused);
        paused.Process.Pause();
        var stale = paused.PostAsync(CommandJson.ToUtf8(Request("stale")));
        await standby.WaitForRoleAsync("active");

        // The journal is still where the paused worker left it, so only the claim can stop it.
        paused.Process.Resume();

        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await stale).Status);
        await trial.PostAsync(standby);
        await paused.WaitForSequenceAsync(2);
        await Task.WhenAll(paused.Process.TerminateAsync(), standby.Process.TerminateAsync());
        await trial.StartWorkerAsync();
        await trial.FinishAsync();
    }

    [Fact]
    public async Task HttpCommandsAndExpiries_OnTwoWorkers_HaveOneWriter()
    {
        var script = Script.Of(Request("a"), Request("b"), Request("brief") with { DurationSeconds = 0.3 }, Request("c") with { At = 1 });
        await using var trial = await StartAsync(script);
        var active = await trial.StartWorkerAsync();
        var standby = await trial.StartWorkerAsync("standby");

        await trial.PostAsync(standby);
        await trial.PostAsync(active);
        await trial.PostAsync(standby);
        await standby.WaitForSequenceAsync(4);
        await trial.PostAsync(standby);

        Assert.Equal(1, trial.Position.Epoch);
        await trial.FinishAsync();
    }

    [Fact]
    public async Task Substrates_OnOneBrokerAndDatabase_GoOnThroughEachOthersCrash()
    {
        await using var east = await StartAsync(Script.Random(2000, seed: 2));
        await using var west = await Trial.StartAsync(output, Script.Random(2000, seed: 3), servers.Broker, east.Store);
        var workers = await Task.WhenAll(east.StartWorkerAsync(), west.StartWorkerAsync());
        await Task.WhenAll(east.GetBusyAsync(1500), west.GetBusyAsync(1500));

        await workers[0].Process.KillAsync();

        await west.FinishAsync();
        east.Launch();
        await east.FinishAsync();
    }

    private static RequestCluster Request(string id) => new(id, 2, 2, 2, 100);

    private async Task<Trial> StartAsync(Script script) =>
        await Trial.StartAsync(output, script, servers.Broker, await servers.NewDatabaseAsync());
}
