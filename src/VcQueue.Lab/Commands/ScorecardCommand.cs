using System.CommandLine;
using VcQueue.Cli;

namespace VcQueue.Lab;

/// <summary><c>vcqueue-lab scorecard</c>.</summary>
internal static class ScorecardCommand
{
    private const int DefaultStreams = 3;
    private const int DefaultSeed = 11;
    private const int DefaultCount = 6400;

    private static readonly Setting<string> OneTopology = Setting.Text(
        "topology", "SPEC_OR_FILE", $"Measure on this alone. [default: {string.Join(" and ", PlanSettings.ThesisTopologies)}]");

    private static readonly Setting<long?> Streams = Setting.Whole(
        "streams", $"Streams for each figure. [default: {DefaultStreams}]", 1, 1000);

    private static readonly Setting<long?> Seed = Setting.Whole(
        "seed", $"The first stream's seed. [default: {DefaultSeed}]", 0, int.MaxValue);

    private static readonly Setting<long?> Count = Setting.Whole(
        "count", $"Requests in a stream. [default: {DefaultCount}]", 1, 1_000_000);

    public static Command Create()
    {
        var traces = new Argument<string[]>("traces") { Description = "SWF logs or Alibaba batch traces to measure on as well." };
        var command = new Command("scorecard", "Measure adaptive against greedy, covce-load and the upper bound, as Markdown tables.")
        {
            traces, OneTopology.Option, Streams.Option, Seed.Option, Count.Option,
        };
        EngineSettings.AddRoutingTo(command);
        command.SetAction((parsed, interrupt) =>
            Task.Run(() => Run(new Arguments(parsed), parsed.GetValue(traces) ?? [], interrupt), interrupt));
        return command;
    }

    private static void Run(Arguments arguments, string[] traces, CancellationToken interrupt)
    {
        var topologies = arguments.Get(OneTopology) is { } one ? [one] : PlanSettings.ThesisTopologies;
        var (seed, streams) = (arguments.Get(Seed) ?? DefaultSeed, (int)(arguments.Get(Streams) ?? DefaultStreams));
        var (options, count) = (EngineSettings.ReadRouting(arguments, new()), arguments.Get(Count) ?? DefaultCount);
        Testbed[] testbeds = [.. topologies.Select(spec => new Testbed(spec, options, seed, streams, count))];
        Array.ForEach(testbeds, testbed => RoutedTopology.GraphOf(testbed.Topology, options));
        using var output = new StreamWriter(StandardOutput.Open());
        var scorecard = new Scorecard(testbeds, output, interrupt);
        using (new ProgressLine(() => $"{scorecard.Done:N0} figures measured"))
        {
            scorecard.Write(traces);
        }
    }
}
