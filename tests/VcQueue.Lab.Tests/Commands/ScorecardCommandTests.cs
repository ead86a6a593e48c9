using System.Globalization;

namespace VcQueue.Lab.Tests;

public sealed class ScorecardCommandTests : IDisposable
{
    private readonly TempDirectory _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Scorecard_GivesTheRatioThatTheEnginesEarn_AndARowForEachTrace()
    {
        var trace = _scratch.File("two.swf");
        File.WriteAllLines(trace, [.. Enumerable.Range(1, 2).Select(job => $"{job} {job} 0 60 2 60 -1 2 60 -1 1 1 1 -1 -1 1 -1 -1")]);
        static double Profit(Algorithm algorithm)
        {
            var engine = new Engine(TopologyGenerators.FatTree(4), new EngineOptions { Algorithm = algorithm, Horizon = 150 });
            new SyntheticWorkload { Seed = 7, Count = 150 }.Requests().ToList().ForEach(request => engine.Apply(request, 0));
            return engine.Measure().Tally.Profit;
        }

        var result = await LabCli.RunAsync(
            ["scorecard", "--topology", "fat-tree:4", "--streams", "1", "--seed", "7", "--count", "150", trace]);

        var lines = result.RequireSuccess().Split('\n');
        var ratio = (Profit(Algorithm.Adaptive) / Profit(Algorithm.Greedy)).ToString("0.00", CultureInfo.InvariantCulture);
        Assert.EndsWith($"| {ratio} |", lines.First(line => line.StartsWith("| `random` |", StringComparison.Ordinal)));
        Assert.Contains("| two.swf, `core-seconds` | 1.000 | 1.000 | 1.000 |", lines);
    }

    [Fact]
    public async Task Scorecard_WithAMissingTrace_NamesIt()
    {
        var result = await LabCli.RunAsync(["scorecard", "--topology", "fat-tree:4", _scratch.File("missing.swf")]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("missing.swf", result.Error);
    }
}
