using System.CommandLine;
using VcQueue.Core;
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
        var command = new Command("export", "Write a topology as JSON, with every id and capacity. Under ecmp, its pools and bundles.")
        {
            source,
        };
        TopologySettings.AddReadingTo(command);
        EngineSettings.AddRoutingTo(command);
        command.SetAction(parsed =>
        {
            var arguments = new Arguments(parsed);
            var topology = TopologySettings.Load(arguments, parsed.GetRequiredValue(source));
            using var output = StandardOutput.Open();
            if (arguments.Get(EngineSettings.Routing) == Routing.Ecmp)
            {
                TopologyJson.Write(output, Fabric.Of(topology));
            }
            else
            {
                TopologyJson.Write(output, topology);
            }
        });
        return command;
    }
}
