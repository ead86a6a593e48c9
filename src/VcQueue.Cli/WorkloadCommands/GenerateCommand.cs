using System.CommandLine;
using VcQueue.Workloads;
using CommandJson = VcQueue.Contracts.CommandJson;

namespace VcQueue.Cli;

/// <summary><c>vcqueue generate</c>.</summary>
internal static class GenerateCommand
{
    public static Command Create()
    {
        var command = new Command("generate", "Write a synthetic stream of requests as JSON Lines.");
        var settings = new StreamSettings(new SyntheticWorkload());
        settings.AddTo(command);
        TopologySettings.AddTo(command);
        EngineSettings.AddRoutingTo(command);
        command.SetAction(parsed =>
        {
            var arguments = new Arguments(parsed);
            Write(settings.Read(arguments, () => TopologySettings.Load(arguments)));
        });
        return command;
    }

    private static void Write(SyntheticWorkload stream)
    {
        long written = 0;
        using var output = StandardOutput.Open();
        using var progress = new ProgressLine(() => Console.IsOutputRedirected ? $"{written:N0} of {stream.Count:N0} requests" : null);
        foreach (var request in stream.Requests())
        {
            CommandJson.Write(output, request);
            output.WriteByte((byte)'\n');
            written++;
        }
    }
}
