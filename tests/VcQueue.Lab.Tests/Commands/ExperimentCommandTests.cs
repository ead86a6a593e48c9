using System.Globalization;
using System.Text.RegularExpressions;
using SkiaSharp;

namespace VcQueue.Lab.Tests;

public sealed partial class ExperimentCommandTests : IDisposable
{
    private readonly TempDirectory _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Experiment_Narrowed_WritesTablesPlotsAndASelfContainedReport()
    {
        var result = await LabCli.RunAsync(
        [
            "experiment", "--out", _scratch.Path, "--topology", "fat-tree:4", "--pattern", "wave", "--algorithm", "greedy,COVCE",
            "--streams", "2", "--seed", "7", "--count", "450",
        ]);

        Assert.Equal("", result.RequireSuccess());
        var runs = Table("runs.csv");
        Assert.Equal(["greedy 7", "greedy 8", "covce 7", "covce 8"], runs.Select(run => $"{run["algorithm"]} {run["seed"]}"));
        Assert.Equal(4 * 5, Table("windows.csv").Count);
        var engine = new Engine(TopologyGenerators.FatTree(4), new EngineOptions { Algorithm = Algorithm.Covce });
        new SyntheticWorkload { Pattern = BenefitPattern.Wave, Seed = 8, Count = 450 }.Requests()
            .ToList().ForEach(each => engine.Apply(each, 0));
        Assert.Equal(engine.Measure().RelativeProfit, Number(runs[3]["relative_profit"]), 1e-3);
        Assert.Equal(runs[2..].Average(run => Number(run["share_of_bound"])), Number(Table("summary.csv")[1]["share_of_bound"]), 1e-6);

        var references = References().Matches(File.ReadAllText(_scratch.File("report.html")))
            .Select(match => match.Groups[1].Value).ToList();
        Assert.All(references, reference => Assert.Matches("^(#|data:image/png;base64,)", reference));
        Assert.Equal(8, references.Count(reference => reference[0] != '#'));
        Assert.Equal(8, Directory.GetFiles(_scratch.File("plots")).Length);
    }

    [Fact]
    public async Task Experiment_OwnFileWithMarkupInItsNameAndADrain_KeepsItText_AndSaysWhyThereIsNoBound()
    {
        var stream = _scratch.File("a&b's.jsonl");
        File.WriteAllText(stream, """
            {"type":"drain","commandId":"d","node":"h0"}
            {"requestId":"r","vms":1,"bandwidth":1,"compute":1,"benefit":7}
            """);

        var result = await LabCli.RunAsync(
            ["experiment", "--out", _scratch.Path, "--topology", "fat-tree:4", "--algorithm", "greedy", stream]);

        result.RequireSuccess();
        var report = File.ReadAllText(_scratch.File("report.html"));
        Assert.Contains("a&amp;b&#39;s.jsonl", report);
        Assert.DoesNotContain("a&b", report);
        Assert.Contains("No bound can be given", report);
        var run = Assert.Single(Table("runs.csv"));
        Assert.Equal(("7", ""), (run["profit"], run["upper_bound"]));
    }

    [Fact]
    public void Tables_ANameThatLooksLikeAFormula_StaysText()
    {
        var scenario = new Scenario("t", TopologyGenerators.FatTree(2), "=1+1", [new StreamSource(null, () => [])]);

        CsvTables.Write(_scratch.Path, new Experiment(new ExperimentPlan([scenario], [Algorithm.Greedy])).CarryOut(CancellationToken.None));

        Assert.StartsWith("'=", Table("summary.csv")[0]["workload"].Trim('"'));
    }

    [Fact]
    public void Plots_DrawTextWithTheBundledFont()
    {
        using var plot = BundledFont.NewPlot();
        plot.Title("Some text");

        using var image = SKBitmap.Decode(plot.GetImageBytes(300, 200, ScottPlot.ImageFormat.Png));

        var title = plot.Axes.Title.Label;
        Assert.Same(
            ScottPlot.Fonts.FontResolvers[0].CreateTypeface("any", false, false),
            ScottPlot.Fonts.GetTypeface(title.FontName, false, false));
        Assert.True(image.Pixels.Take(300 * 30).Count(pixel => pixel.Red < 128) > 50);
    }

    [Theory]
    [InlineData("--pattern nope", "--pattern must be one of random")]
    [InlineData("--count 0", "--count must be from 1")]
    [InlineData("--seed 3 -", "--seed is for generated streams")]
    [InlineData("-", "has no request")]
    public async Task Experiment_BadUsage_SaysWhyBeforeAnyWork(string arguments, string message)
    {
        var result = await LabCli.RunAsync(["experiment", "--out", _scratch.File("out"), .. arguments.Split(' ')]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error);
        Assert.False(Directory.Exists(_scratch.File("out")));
    }

    [GeneratedRegex("(?:src|href)=\"([^\"]*)\"")]
    private static partial Regex References();

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private List<Dictionary<string, string>> Table(string name) => File.ReadAllLines(_scratch.File(name)) is var lines
        ? [.. lines.Skip(1).Select(line => lines[0].Split(',').Zip(line.Split(',')).ToDictionary())]
        : [];
}
