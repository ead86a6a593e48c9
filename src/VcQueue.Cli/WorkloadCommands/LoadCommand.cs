using System.CommandLine;
using System.Text.Json;
using VcQueue.Worker;
using VcQueue.Workloads;
using CommandJson = VcQueue.Contracts.CommandJson;

namespace VcQueue.Cli;

/// <summary><c>vcqueue load</c>.</summary>
internal static class LoadCommand
{
    private const string LocalBroker = "amqp://localhost";

    private static readonly Setting<double?> Rate = Setting.Positive(
        "rate", "R", "Commands a second. [default: as fast as they are answered]", most: 1e7);

    private static readonly Setting<long?> Window = Setting.Whole(
        "window", $"The most commands that wait for an answer at once. [default: {LoadOptions.DefaultWindow}]", 1, 1_000_000);

    private static readonly Setting<double?> Timeout = Setting.Positive(
        "timeout",
        "SECONDS",
        $"How long to wait for the broker, or for an answer. [default: {LoadOptions.DefaultTimeout.TotalSeconds}]",
        most: 86_400);

    public static Command Create()
    {
        var file = new Argument<string?>("file")
        {
            Description = $"{CommandFileSettings.FileHelp} [default: a synthetic stream, with new ids on each run]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command(
            "load", "Send a synthetic stream or a file to a worker through RabbitMQ, and report throughput and latency.")
        {
            file, Rate.Option, Window.Option, Timeout.Option,
        };

        // Ids that an earlier run has used would get their recorded answers, and measure nothing.
        var stream = new StreamSettings(new SyntheticWorkload { IdPrefix = $"load-{Guid.NewGuid().ToString("N")[..8]}-" });
        var broker = new BrokerSettings($"[default: {LocalBroker}]");
        broker.AddTo(command);
        stream.AddTo(command);
        TopologySettings.AddTo(command);
        CommandFileSettings.AddTo(command);
        command.SetAction((parsed, stop) =>
        {
            var arguments = new Arguments(parsed, _ => null);
            var options = new LoadOptions(broker.Read(arguments) ?? new BrokerAddress(LocalBroker))
            {
                Substrate = BrokerSettings.SubstrateOf(arguments),
                Rate = arguments.Get(Rate),
                Window = (int?)arguments.Get(Window) ?? LoadOptions.DefaultWindow,
                Timeout = arguments.Get(Timeout) is { } seconds ? TimeSpan.FromSeconds(seconds) : LoadOptions.DefaultTimeout,
            };
            var commands = parsed.GetValue(file) is { } path
                ? CommandFileSettings.Read(arguments, path).Select(read => read.ToMessage())
                : stream.Read(arguments, () => TopologySettings.Load(arguments)).Requests().Select(CommandJson.ToUtf8);
            return RunAsync(new LoadRun(options), commands, stop);
        });
        return command;
    }

    private static async Task RunAsync(LoadRun load, IEnumerable<byte[]> commands, CancellationToken stop)
    {
        var isComplete = false;
        try
        {
            using var progress = new ProgressLine(() => Describe(load.Report()));
            await load.RunAsync(commands, stop);
            isComplete = true;
        }
        finally
        {
            // A run that was stopped or has failed still reports as far as it came.
            if (load.Report() is var report && (isComplete || report.Sent > 0))
            {
                StandardError.WriteLine(Describe(report));
                Console.WriteLine(JsonSerializer.Serialize(report, JsonSerializerOptions.Web));
            }
        }
    }

    private static string Describe(LoadReport report) => $"{report.Sent:N0} sent, {report.Answered:N0} answered"
        + (report.LatencyMilliseconds is { } latency
            ? $", {report.PerSecond:N0} a second; p50 {latency.P50:F1} ms, p99 {latency.P99:F1} ms"
            : "");
}
