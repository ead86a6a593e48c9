using VcQueue.Testing;

namespace VcQueue.Cli.Tests;

public class RunCommandTests
{
    private const string Request = """{"requestId":"r1","vms":4,"bandwidth":6,"compute":8,"benefit":120}""";
    private static readonly string[] Run = ["run", "--topology", "fat-tree:4"];

    [Fact]
    public async Task Run_AGeneratedStream_AnswersEachRequestAndEndsWithASummary()
    {
        var stream = await VcQueueCli.RunAsync("generate", "--pattern", "wave", "--count", "200", "--seed", "7");

        var result = await VcQueueCli.RunAsync([.. Run, "--algorithm", "covce", "-"], stream.RequireSuccess());

        var events = result.RequireSuccess().TrimEnd().Split('\n');
        Assert.Equal(200, events.Length);
        Assert.Matches(@"^commands +200 in [0-9.]+ s with covce", result.Error);
        Assert.Contains(
            $"accepted   {events.Count(line => line.StartsWith("{\"type\":\"accepted", StringComparison.Ordinal))} of 200", result.Error);
    }

    [Theory]
    [InlineData(Request, "-", 0)]
    [InlineData(Request, "--strict -", 2)]
    [InlineData("", "-", 2)]
    public async Task Run_ABadLine_IsRefusedWithItsNumberAndFailsOnlyIfStrictOrAlone(string first, string arguments, int exitCode)
    {
        var result = await VcQueueCli.RunAsync([.. Run, .. arguments.Split(' ')], $"{first}\n{{\"requestId\":\"r2\"}}\n");

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains("\"reason\":\"malformed\",\"message\":\"'vms' is missing.\"", result.Output);
        Assert.StartsWith("standard input:2: 'vms' is missing.", result.Error);
    }

    [Fact]
    public async Task Run_FedByHand_AnswersEachLineAndSumsUpWhenStopped()
    {
        await using var run = VcQueueCli.Start([.. Run, "-"]);

        await run.Input.WriteLineAsync(Request);
        await run.WaitForOutputAsync("\"type\":\"accepted\"");
        await run.Input.WriteLineAsync("""{"type":"release","requestId":"r1"}""");
        await run.WaitForOutputAsync("\"type\":\"released\"");

        Assert.Equal(130, await run.TerminateAsync());
        Assert.Contains("0 live (1 released)", run.Error);
    }

    [Fact]
    public async Task Run_ATrace_TakesWhatItLacksFromOptions()
    {
        var result = await VcQueueCli.RunAsync(
            [.. Run, "--trace-bandwidth", "3", "--trace-benefit", "reqsize", "--trace-compute-per-core", "5", "-"],
            "9 100 5 60 4 -1 -1 4 90 -1 1 1 1 -1 1 1 -1 -1\n");

        Assert.Contains("\"j9\",\"vms\":4,\"bandwidth\":3,\"compute\":5,\"benefit\":32,\"durationSeconds\":60", result.RequireSuccess());
        Assert.Contains("Imported 1 of 1 row", result.Error);
    }
}
