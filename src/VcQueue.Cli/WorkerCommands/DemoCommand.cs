using System.CommandLine;
using Microsoft.Extensions.Logging;
using VcQueue.Core;
using VcQueue.Worker;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary><c>vcqueue demo</c>. It reads no VCQUEUE_ variable, so it cannot join a real substrate by accident.</summary>
internal static class DemoCommand
{
    private const string Pod = "gpu-pod:8,16,8";
    private const double StoryRate = 4;
    private const double StreamRate = 20;

    private static readonly Setting<double?> Rate = Setting.Positive(
        "rate", "R", $"Requests a second. [default: {StoryRate} on the GPU pod, else {StreamRate}]", most: 1e6);

    public static Command Create()
    {
        var command = new Command(
            "demo",
            $"Run a worker that needs no other service: tenants' jobs and failures on {Pod} under ecmp. With a topology, an algorithm "
            + "that overbooks or the options of a stream, it is fed that stream. Its journal is deleted at the end.");
        var engine = new EngineSettings();
        var usual = new SyntheticWorkload { Count = long.MaxValue, MeanDuration = 20 };
        var stream = new StreamSettings(usual);
        TopologySettings.AddTo(command);
        engine.AddTo(command);
        HttpSettings.AddTo(command);
        stream.AddTo(command);
        command.Add(Rate.Option);
        command.SetAction(async (parsed, stop) =>
        {
            var arguments = new Arguments(parsed);
            var (decisions, source) = (engine.Read(arguments), TopologySettings.SourceOf(arguments));
            var given = new Lazy<Topology>(() => TopologySettings.Load(arguments));
            var workload = stream.Read(arguments, () => given.Value);
            var tellsStory = TopologySettings.Read(arguments) == new TopologyOptions() && arguments.Get(TopologySettings.Source) is null
                && decisions.Algorithm != Algorithm.Covce && decisions.Algorithm != Algorithm.Gvop
                && workload with { Seed = usual.Seed, Count = usual.Count } == usual;
            var rate = arguments.Get(Rate) ?? (tellsStory ? StoryRate : StreamRate);
            var topology = tellsStory ? TopologySettings.Load(arguments, Pod) : given.Value;
            var steps = tellsStory
                ? new GpuPodStory(topology, rate, workload.Seed).Steps().TakeWhile((_, step) => step < workload.Count)
                : workload.Requests().Select(request => (IEnumerable<Contracts.Command>)[request]);
            var what = $"{decisions.Algorithm} on {(tellsStory ? Pod : source)}, with {rate} requests a second";
            await RunAsync(Options, host => FeedAsync(host, steps, rate, what, stop), stop);

            WorkerOptions Options(string store) => new()
            {
                Topology = topology,
                Engine = tellsStory ? EngineSettings.ReadRouting(arguments, decisions with { Routing = Routing.Ecmp }) : decisions,
                Http = HttpSettings.Read(arguments),
                Store = store,
                LogLevel = LogLevel.Warning,
            };
        });
        return command;
    }

    private static async Task RunAsync(Func<string, WorkerOptions> optionsFor, Func<WorkerHost, Task> feed, CancellationToken stop)
    {
        var directory = Directory.CreateTempSubdirectory("vcqueue-demo-");
        try
        {
            await ServeCommand.RunAsync(optionsFor(Path.Combine(directory.FullName, WorkerOptions.DefaultStore)), feed, stop);
        }
        finally
        {
            directory.Delete(recursive: true);
        }
    }

    private static async Task FeedAsync(
        WorkerHost host, IEnumerable<IEnumerable<Contracts.Command>> steps, double rate, string what, CancellationToken stop)
    {
        var url = host.Urls[0];
        Console.Error.WriteLine($$"""
            VcQueue is running {{what}}. Press Ctrl-C to stop.

              Dashboard  {{url}}/
              Metrics    {{url}}/metrics
              Events     {{url}}/v1/events?after=0&limit=10
              Ask        curl {{url}}/v1/commands -d '{"requestId":"mine","vms":4,"bandwidth":6,"compute":8,"benefit":900}'

            """);
        var pacer = new Pacer(rate);
        await Task.Yield();
        foreach (var step in steps)
        {
            await pacer.WaitAsync(stop);
            foreach (var command in step)
            {
                await host.SubmitAsync(command, stop);
            }
        }
    }
}
