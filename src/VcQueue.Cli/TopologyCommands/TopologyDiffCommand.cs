using System.CommandLine;
using VcQueue.Core;
using VcQueue.Workloads;
using CommandJson = VcQueue.Contracts.CommandJson;

namespace VcQueue.Cli;

/// <summary><c>vcqueue topology diff</c>.</summary>
internal static class TopologyDiffCommand
{
    private const string Help = """
        Write the commands that turn one topology into another, as JSON Lines.
        Example: vcqueue topology diff old.json new.json > change.jsonl
        """;

    public static Command Create()
    {
        var sources = new Argument<string[]>("topologies")
        {
            Description = "OLD NEW. For a substrate that was changed before, list each topology that it has had, oldest first, then NEW.",
        };
        var removal = Setting.Member<Removal>(
            "removal", "For hardware that NEW lacks: move or evict its clusters now, or let them run out. [default: fail]");
        var label = new Setting<string>(
            "label",
            "TEXT",
            "What the command ids start with. A new label makes the same change count as a new one. [default: diff]",
            "1 to 200 characters, none of them a control character",
            text => text.Length is > 0 and <= 200 && !text.Any(char.IsControl) ? text : null);
        var command = new Command("diff", Help) { sources, removal.Option, label.Option };
        TopologySettings.AddReadingTo(command);
        EngineSettings.AddRoutingTo(command);
        command.SetAction(parsed =>
        {
            var arguments = new Arguments(parsed);
            var history = parsed.GetValue(sources) is { Length: >= 2 } given
                ? given
                : throw new InputException("'topology diff' needs two topologies: OLD and NEW.");
            var topologies = TopologyLoader.LoadHistory(history, TopologySettings.Read(arguments), StandardError.Warn);

            // The commands name physical hardware under any routing, but must not lead to a fabric that it refuses.
            if (EngineSettings.ReadRouting(arguments, new()) is { Routing: not Routing.Path } routing)
            {
                _ = new Engine(topologies[^1], routing);
            }

            var diff = TopologyDiff.Of(topologies, arguments.Get(removal) ?? Removal.Fail, arguments.Get(label));
            Write(diff);
            Report(diff, mayRepeat: history.Length == 2 && arguments.Get(label) is null);
        });
        return command;
    }

    private static void Write(TopologyDiff diff)
    {
        using var output = StandardOutput.Open();
        foreach (var command in diff.Commands)
        {
            CommandJson.Write(output, command);
            output.WriteByte((byte)'\n');
        }
    }

    private static void Report(TopologyDiff diff, bool mayRepeat)
    {
        if (diff.Renamed is [var (inFile, inSubstrate), ..])
        {
            StandardError.Warn(
                $"A link cannot change its ends, so the substrate will know {diff.Renamed.Count:N0} of NEW's links by another id, "
                + $"such as '{inFile}' as '{inSubstrate}'. In each later diff, list the earlier topologies too.");
        }

        StandardError.WriteLine($"Nodes and links: {diff.Added:N0} added, {diff.Changed:N0} changed, {diff.Removed:N0} removed.");
        if (mayRepeat && diff.Commands.Count > 0)
        {
            StandardError.WriteLine(
                "If this very change was made before, the worker takes it for a repeat: list the earlier topologies, or give --label.");
        }
    }
}
