using System.CommandLine;
using VcQueue.Cli;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary><c>vcqueue-lab pack</c>.</summary>
internal static class PackCommand
{
    private const int DefaultStreams = 5;
    private const int DefaultSeed = 1;

    private static readonly Setting<string> Nodes = Setting.Text(
        "nodes", "FILE", "The trace's node list, such as openb_node_list_gpu_node.csv. Required.");

    private static readonly Setting<long?> Streams = Setting.Whole(
        "streams", $"How many shuffles of each list, with seeds counting up from --seed. [default: {DefaultStreams}]", 1, 1000);

    private static readonly Setting<long?> Seed = Setting.Whole("seed", $"The first seed. [default: {DefaultSeed}]", 0, int.MaxValue);

    public static Command Create()
    {
        var lists = new Argument<string[]>("pod-lists")
        {
            Description = "Pod lists of Alibaba's openb trace, as CSV, gzipped or not.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = new Command("pack", "Measure how much of the GPUs of Alibaba's openb trace is allocated, by FGD's method.")
        {
            lists, Nodes.Option, Streams.Option, Seed.Option,
        };
        CsvSettings.AddTo(command);
        command.SetAction((parsed, interrupt) =>
            Task.Run(() => Run(new Arguments(parsed), parsed.GetRequiredValue(lists), interrupt), interrupt));
        return command;
    }

    private static void Run(Arguments arguments, string[] paths, CancellationToken interrupt)
    {
        var mark = arguments.Get(CsvSettings.DecimalMark);
        var nodeList = arguments.Get(Nodes) ?? throw new InputException("Give the trace's node list with --nodes.");
        var trial = new PackingTrial(OpenbFiles.ReadNodes(nodeList, mark, StandardError.Warn));
        var lists = Array.ConvertAll(paths, path => OpenbFiles.ReadPods(path, mark, StandardError.Warn));
        var (firstSeed, count) = (arguments.Get(Seed) ?? DefaultSeed, (int)(arguments.Get(Streams) ?? DefaultStreams));

        using var output = new StreamWriter(StandardOutput.Open()) { AutoFlush = true };
        output.WriteLine($"Percent of the GPUs allocated: mean ± standard deviation over seeds {firstSeed} to {firstSeed + count - 1}.\n");
        output.WriteLine("| list | `greedy` | best fit | `adaptive` | `adaptive`, µs of CPU a pod |\n| --- | --- | --- | --- | --- |");
        foreach (var (path, list) in paths.Zip(lists))
        {
            var streams = Enumerable.Range(0, count).Select(index => trial.StreamOf(list, firstSeed + index));
            var greedy = streams.Select(pods => trial.Pack(pods, Algorithm.Greedy, interrupt)).ToList();
            var bestFit = streams.Select(pods => trial.PackBestFit(pods, interrupt)).ToList();
            var adaptive = streams.Select(pods => trial.Pack(pods, Algorithm.Adaptive, interrupt)).ToList();
            var name = Path.GetFileName(path).Replace("|", "\\|", StringComparison.Ordinal);
            var time = adaptive.Average(packed => packed.MicrosecondsPerPod);
            output.WriteLine($"| {name} | {Cell(greedy)} | {Cell(bestFit)} | {Cell(adaptive)} | {time:0} |");
        }
    }

    private static string Cell(List<Packed> runs)
    {
        var spread = Spread.Of(runs.Select(packed => packed.Allocated));
        return $"{spread.Mean:0.00} ± {spread.Deviation:0.00}";
    }
}
