using VcQueue.Testing;

namespace VcQueue.Cli.Tests;

public class CommandLineTests
{
    [Theory]
    [InlineData("launch", "'launch' is not a command")]
    [InlineData("run", "See 'vcqueue run --help'.")]
    [InlineData("run --algoritm covce -", "There is no option '--algoritm' here.")]
    [InlineData("run --algorithm best -", "--algorithm must be one of greedy, covce")]
    [InlineData("run --max-benefit NaN -", "--max-benefit must be a number above 0")]
    [InlineData("run --topology fat-tree:4 missing.jsonl", "There is no file 'missing.jsonl'.")]
    [InlineData("run --topology fat-tree:3 -", "needs an even K")]
    [InlineData("generate --vms 9..3", "--vms must be a whole number from 1 to 100000, or a range")]
    [InlineData("topology diff fat-tree:4", "needs two topologies")]
    public async Task BadUsage_ExitsWith2AndOneLine(string arguments, string expected)
    {
        var result = await VcQueueCli.RunAsync(arguments.Split(' '));

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(expected, Assert.Single(result.Error.TrimEnd().Split('\n')));
    }

    [Fact]
    public async Task NoArguments_ListsTheCommands() =>
        Assert.Matches(@"(?s)\brun\b.*\bgenerate\b.*\btopology\b", (await VcQueueCli.RunAsync()).RequireSuccess());

    [Fact]
    public async Task AClosedPipe_EndsEveryStageQuietly()
    {
        var result = await Shell("vcqueue generate --count 1000000000000 | vcqueue run --topology fat-tree:4 - | head -n 1");

        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        Assert.Contains("\"sequence\":1,", result.Output);
    }

    [Fact]
    public async Task Output_ToAFileThatTheShellWritesToo_FollowsOn()
    {
        var result = await Shell("{ echo before; vcqueue generate --count 1; echo after; } > out; cut -c1-6 out");

        Assert.Equal("before\n{\"type\nafter\n", result.RequireSuccess());
    }

    [Fact]
    public async Task Output_ThatCannotBeWritten_ExitsWith1AndOneLine()
    {
        var result = await Shell("vcqueue generate --count 100000 1< /dev/null");

        Assert.Equal(1, result.ExitCode);
        Assert.StartsWith("vcqueue: ", Assert.Single(result.Error.TrimEnd().Split('\n')));
    }

    private static async Task<ProcessResult> Shell(string script)
    {
        using var directory = new TempDirectory();
        var setup = """set -o pipefail; host=$1 dll=$2; vcqueue() { "$host" "$dll" "$@"; };""";
        await using var shell = ChildProcess.Start(
            "bash", ["-c", $"{setup} {script}", "bash", VcQueueCli.Host, VcQueueCli.Path], directory: directory.Path);
        return await shell.CompleteAsync();
    }
}
