using System.Text.Json;

namespace VcQueue.Worker.Tests;

[Collection(Servers.Name)]
public sealed class LoadTests(Servers servers)
{
    [Fact]
    public async Task Load_RunTwice_SendsNewIdsEachTime_AtNoMoreThanItsRate()
    {
        var setup = new Setup { Broker = servers.Address };
        await using var worker = await TestWorker.StartAsync(setup);

        await LoadAsync(setup, "", "--count", "200", "--window", "7");
        var report = await LoadAsync(setup, "", "--count", "101", "--rate", "200");

        Assert.Equal((101, 101), (report.Sent, report.Answers.Values.Sum()));
        Assert.True(report.Seconds > 0.25 && report.LatencyMilliseconds!.P99 >= report.LatencyMilliseconds.P50);
        Assert.Equal(301, (await worker.EventsAsync()).Length);
    }

    [Fact]
    public async Task Load_OfAFile_CountsOneAnswerForEachCommand()
    {
        var setup = new Setup { Broker = servers.Address };
        await using var worker = await TestWorker.StartAsync(setup);
        string[] lines =
        [
            Samples.Json(new RequestCluster("a", 16, 1, 20, 1)), Samples.Json(new QuoteCluster("q", 1, 1, 1, 1)), """{"requestId":"b"}""",
            Samples.Json(new Fail("f", Node: "h0")),
        ];

        var report = await LoadAsync(setup, string.Join('\n', lines), "-");

        Assert.Equal(
            ["accepted", "quoted", "refused", "substrate-changed"], report.Answers.Where(pair => pair.Value == 1).Select(pair => pair.Key));
        Assert.Equal(Samples.HistoryOf(lines, setup.Algorithm), await worker.EventsAsync());
    }

    [Fact]
    public async Task Load_WithNoWorker_FailsAndSaysSo()
    {
        var result = await VcQueueCli.RunAsync(
            "load", "--broker", servers.Broker.Url, "--substrate", Servers.NewSubstrate(), "--count", "3", "--timeout", "0.3");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("Is a worker serving", result.Error);
        Assert.DoesNotContain(Broker.Password, result.Error);
    }

    private async Task<LoadReport> LoadAsync(Setup setup, string input, params string[] arguments)
    {
        var result = await VcQueueCli.RunAsync(
            ["load", "--broker", servers.Broker.Url, "--substrate", setup.Substrate, .. arguments], input);
        return JsonSerializer.Deserialize<LoadReport>(result.RequireSuccess(), JsonSerializerOptions.Web)!;
    }
}
