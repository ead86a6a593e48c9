using System.CommandLine;
using VcQueue.Core;
using VcQueue.Workloads;
using Limits = VcQueue.Contracts.Limits;

namespace VcQueue.Cli;

/// <summary><c>--topology</c>, and the options that say how it is read.</summary>
internal static class TopologySettings
{
    public const string DefaultSource = "fat-tree:12";

    private static readonly Setting<long?> NodeCapacity = Setting.Whole(
        "node-capacity", $"Compute of each server that the topology gives none. [default: {TopologyOptions.DefaultCapacity}]", 0, Limits.Amount);

    private static readonly Setting<long?> LinkCapacity = Setting.Whole(
        "link-capacity", $"Bandwidth of each link that the topology gives none. [default: {TopologyOptions.DefaultCapacity}]", 0, Limits.Amount);

    public static string SourceHelp { get; } =
        $"{TopologyLoader.GeneratorForms}, or a file: JSON, GraphML, GML, Slurm's topology.conf or a CSV list of links.";

    public static Setting<string> Source { get; } = Setting.Text("topology", "TOPOLOGY", $"{SourceHelp} [default: {DefaultSource}]");

    public static void AddTo(Command command)
    {
        command.Add(Source.Option);
        AddReadingTo(command);
    }

    /// <summary>Adds all but <c>--topology</c>, for a command that takes the topology in another way.</summary>
    public static void AddReadingTo(Command command)
    {
        command.Add(NodeCapacity.Option);
        command.Add(LinkCapacity.Option);
    }

    public static string SourceOf(Arguments arguments) => arguments.Get(Source) ?? DefaultSource;

    /// <summary>Loads <paramref name="source"/>, or else <c>--topology</c>. Warnings go to standard error.</summary>
    public static Topology Load(Arguments arguments, string? source = null) =>
        TopologyLoader.Load(source ?? SourceOf(arguments), Read(arguments), StandardError.Warn);

    public static TopologyOptions Read(Arguments arguments) => new()
    {
        NodeCapacity = arguments.Get(NodeCapacity),
        LinkCapacity = arguments.Get(LinkCapacity),
    };
}
