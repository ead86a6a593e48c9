using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace VcQueue.Worker.Tests;

public sealed class ServeCommandTests
{
    [Fact]
    public async Task Serve_TakesOptionsThenVariablesThenSettings_AndLogsNoSecret()
    {
        using var directory = new TempDirectory();
        await File.WriteAllTextAsync(directory.File("token"), "t0ken-s3cret\r\n", Encoding.Unicode);
        await File.WriteAllTextAsync(directory.File("broker"), $"amqp://user:br0ker-s3cret@127.0.0.1:{Ports.Free()}\n");
        await File.WriteAllTextAsync(directory.File("settings.json"), """
            { "Topology": "fat-tree:4", "node-capacity": 7, "Algorithm": "gvop", "Substrate": "from-file", // comments are fine
              "TokenFile": "token", "AllowedHosts": ["a.example", "b.example"], "LogLevel": "debug", "LogFormat": "json" }
            """);
        var variables = new Dictionary<string, string>
        {
            ["VCQUEUE_SETTINGS"] = "settings.json",
            ["VCQUEUE_ALGORITHM"] = "covce",
            ["VCQUEUE_SUBSTRATE"] = "from-variable",
            ["VCQUEUE_BROKER_URL_FILE"] = "broker",
        };
        await using var worker = WorkerProcess.Start(["serve", "--substrate", "from-option"], variables, directory.Path);
        await worker.WaitForStatusAsync("/v1/substrate", HttpStatusCode.Unauthorized);
        worker.Http.DefaultRequestHeaders.Authorization = new("Bearer", "t0ken-s3cret");
        worker.Http.DefaultRequestHeaders.Host = "b.example";
        await worker.WaitForStatusAsync("/v1/substrate", HttpStatusCode.OK);

        var substrate = await worker.Http.GetFromJsonAsync<JsonElement>("/v1/substrate");
        await worker.Process.WaitForOutputAsync("cannot be used");

        Assert.Equal(
            ("from-option", "covce"), (substrate.GetProperty("substrate").GetString(), substrate.GetProperty("algorithm").GetString()));
        Assert.Equal(16 * 7, substrate.GetProperty("summary").GetProperty("nodes").GetProperty("capacity").GetInt32());
        Assert.Equal(0, await worker.Process.TerminateAsync());
        Assert.DoesNotContain("s3cret", worker.Process.Error);
        Assert.All(
            worker.Process.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries),
            line => JsonElement.Parse(line).GetProperty("Message"));
        Assert.Empty(worker.Process.Output);
    }

    [Fact]
    public async Task Serve_OnAStoreInUseOrOfAnotherAlgorithm_IsRefused()
    {
        using var directory = new TempDirectory();
        var setup = new Setup { Store = directory.File("j.db") };
        string[] serve =
            ["serve", "--topology", "fat-tree:4", "--substrate", setup.Substrate, "--store", setup.Store, "--urls", "http://127.0.0.1:0"];
        await using var first = await TestWorker.StartAsync(setup);

        var inUse = await VcQueueCli.RunAsync(serve);
        await first.DisposeAsync();
        var mismatched = await VcQueueCli.RunAsync([.. serve, "--algorithm", "covce"]);

        Assert.Equal((2, 2), (inUse.ExitCode, mismatched.ExitCode));
        Assert.Contains("in use by another process", inUse.Error);
        Assert.Contains("--algorithm greedy", mismatched.Error);
    }

    [Theory]
    [InlineData("--substrate a.b", "no name for a substrate")]
    [InlineData("--token t --token-file f", "Keep one")]
    [InlineData("--token-file missing", "--token-file does not exist")]
    [InlineData("--settings settings.json", "'Algoritm' is no setting")]
    [InlineData("--allow-anonymous maybe", "true or false")]
    public async Task Serve_WithABadSetting_SaysWhatIsWrong(string arguments, string cause)
    {
        using var directory = new TempDirectory();
        await File.WriteAllTextAsync(directory.File("settings.json"), """{"Algoritm":"covce"}""");

        var result = await VcQueueCli.RunAsync(
            ["serve", "--urls", "http://127.0.0.1:0", .. arguments.Split(' ')], "", directory: directory.Path);

        Assert.Contains(cause, result.Error);
        Assert.Equal(2, result.ExitCode);
    }

    [Fact]
    public async Task Demo_ByDefault_FillsAGpuPodWithoutOverbooking_AndHasFailures()
    {
        // It ends before the second failure, whose evictions depend on the clock.
        await using var demo = WorkerProcess.Start(["demo", "--rate", "100", "--count", "100"]);
        await demo.WaitForStatusAsync("/v1/events", HttpStatusCode.OK);

        await Wait.UntilAsync(async () => (await demo.Http.GetStringAsync("/v1/events?limit=1000")).Contains("\"fail\""), "a failure");

        var frame = JsonNode.Parse(await demo.Http.GetStringAsync("/dashboard/frame"))!;
        Assert.Equal(("adaptive", "ecmp", 4), ($"{frame["algorithm"]}", $"{frame["routing"]}", (int)frame["tenantCount"]!));
        Assert.Equal((1, 0), ((double)frame["summary"]!["violation"]!, (int)frame["summary"]!["refused"]!));
        Assert.Contains("\"adopted\":true", await demo.Http.GetStringAsync("/v1/events?limit=10"));
    }

    [Fact]
    public async Task Demo_OverbooksUnderCovce_SaysWhereToLook_AndLeavesNothingBehind()
    {
        using var directory = new TempDirectory();
        var variables = new Dictionary<string, string> { ["TMPDIR"] = directory.Path };
        await using var demo = WorkerProcess.Start(
            ["demo", "--algorithm", "covce", "--allow-anonymous", "--topology", "fat-tree:4", "--rate", "200"], variables);
        demo.Http.DefaultRequestHeaders.Host = "any.example";
        await demo.WaitForStatusAsync("/v1/substrate?detail=summary", HttpStatusCode.OK);

        await Wait.UntilAsync(
            async () => (await Scrape.OfAsync(demo.Http))["vcqueue_capacity_violation_ratio", "covce"] > 1, "a violation");

        Assert.Equal(0, await demo.Process.TerminateAsync());
        Assert.Contains($"{demo.Http.BaseAddress}metrics", demo.Process.Error);
        Assert.Empty(Directory.GetDirectories(directory.Path, "vcqueue*"));
    }
}
