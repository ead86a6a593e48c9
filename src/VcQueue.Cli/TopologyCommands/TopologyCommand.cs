using System.CommandLine;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary><c>vcqueue topology</c> and its subcommands.</summary>
internal static class TopologyCommand
{
    public static Command Create() =>
        new("topology", "Sum up, convert and compare topologies.") { TopologyShowCommand.Create(), Export(), TopologyDiffCommand.Create() };

    private static Command Export()
    {
        var source = new Argument<string>("topology") { Description = TopologySettings.SourceHelp };
        var command = new Command("export", "Write a topology as JSON, with every id and capacity filled in.") { source };
        TopologySettings.AddReadingTo(command);
        command.SetAction(parsed =>
        {
            var topology = TopologySettings.Load(new Arguments(parsed), parsed.GetRequiredValue(source));
            using var output = StandardOutput.Open();
            TopologyJson.Write(output, topology);
        });
        return command;
    }
}
