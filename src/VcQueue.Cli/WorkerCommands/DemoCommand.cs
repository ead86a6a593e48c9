using System.CommandLine;
using Microsoft.Extensions.Logging;
using VcQueue.Core;
using VcQueue.Worker;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary><c>vcqueue demo</c>. It reads no VCQUEUE_ variable, so it cannot join a real substrate by accident.</summary>
internal static class DemoCommand
{
    private const double DefaultRate = 20;

    private static readonly Setting<double?> Rate = Setting.Positive(
        "rate", "R", $"Requests a second. [default: {DefaultRate}]", most: 1e6);

    public static Command Create()
    {
        var command = new Command(
            "demo", "Run a worker that needs no other service, fed by a synthetic stream. Its journal is deleted at the end.");

        // Under covce, with more offered than fits, prices and the violation keep moving.
        var engine = new EngineSettings(Algorithm.Covce);
        var stream = new StreamSettings(new SyntheticWorkload { Count = long.MaxValue, MeanDuration = 20 });
        TopologySettings.AddTo(command);
        engine.AddTo(command);
        HttpSettings.AddTo(command);
        stream.AddTo(command);
        command.Add(Rate.Option);
        command.SetAction(async (parsed, stop) =>
        {
            var arguments = new Arguments(parsed);
            var (topology, rate) = (TopologySettings.Load(arguments), arguments.Get(Rate) ?? DefaultRate);
            var workload = stream.Read(arguments, () => topology);
            var directory = Directory.CreateTempSubdirectory("vcqueue-demo-");
            try
            {
                var options = new WorkerOptions
                {
                    Topology = topology,
                    Engine = engine.Read(arguments),
                    Http = HttpSettings.Read(arguments),
                    Store = Path.Combine(directory.FullName, WorkerOptions.DefaultStore),
                    LogLevel = LogLevel.Warning,
                };
                var what = $"{options.Engine.Algorithm} on {TopologySettings.SourceOf(arguments)}, with {rate} requests a second";
                await ServeCommand.RunAsync(options, host => FeedAsync(host, workload, rate, what, stop), stop);
            }
            finally
            {
                directory.Delete(recursive: true);
            }
        });
        return command;
    }

    private static async Task FeedAsync(WorkerHost host, SyntheticWorkload workload, double rate, string what, CancellationToken stop)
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
        foreach (var request in workload.Requests())
        {
            await pacer.WaitAsync(stop);
            await host.SubmitAsync(request, stop);
        }
    }
}
