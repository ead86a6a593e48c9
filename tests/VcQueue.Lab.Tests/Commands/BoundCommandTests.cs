using System.Text;
using System.Text.Json.Nodes;

namespace VcQueue.Lab.Tests;

public sealed class BoundCommandTests
{
    private const string Requests = """
        {"requestId":"small","vms":1,"bandwidth":1,"compute":20,"benefit":1}
        {"requestId":"broken","vms":0}
        {"requestId":"large","vms":2,"bandwidth":5,"compute":20,"benefit":1000}

        """;

    [Fact]
    public async Task Bound_PrintsBothSides_AndWritesTheSolutionAsEvents()
    {
        using var scratch = new TempDirectory();

        var result = await LabCli.RunAsync(["bound", "--topology", "leaf-spine:1,1,2", "--solution", scratch.File("s"), "-"], Requests);

        var summary = JsonNode.Parse(result.RequireSuccess())!;
        Assert.Equal(1000, (double)summary["upperBound"]!, 0.01);
        Assert.Equal(1000, (double)summary["achievable"]!);
        Assert.Contains("line 2", result.Error);
        var accepted = Assert.IsType<Accepted>(EventJson.Read(Encoding.UTF8.GetBytes(Assert.Single(File.ReadAllLines(scratch.File("s"))))));
        Assert.Equal(("large", 2), (accepted.RequestId, accepted.Embedding.Placements.Count));
    }

    [Theory]
    [InlineData("--gap", "0.1", """{"type":"drain","commandId":"d","node":"h0"}""", "the stream has a 'drain' command")]
    [InlineData("--solution", "s", """{"requestId":"r","vms":2,"compute":1,"benefit":1}""", "a schedule might break")]
    [InlineData("--gap", "5%", "", "--gap must be a number from 0 to 1")]
    [InlineData("--solution", "no/such/directory", "", "Cannot write to 'no/such/directory'")]
    public async Task Bound_BadInput_SaysWhyAndPrintsNoBound(string option, string value, string input, string message)
    {
        var result = await LabCli.RunAsync(["bound", "--topology", "fat-tree:4", option, value, "-"], input);

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(message, result.Error);
    }
}
