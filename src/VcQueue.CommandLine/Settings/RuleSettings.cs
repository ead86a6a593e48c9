using System.CommandLine;
using VcQueue.Contracts;
using VcQueue.Workloads;
using Command = System.CommandLine.Command;

namespace VcQueue.Cli;

/// <summary>The options for a request's placement rules, and the forms in which any option gives labels and amounts.</summary>
internal static class RuleSettings
{
    private static readonly Setting<Dictionary<string, LabelValues>> Selector =
        Labels("selector", "Use only servers with all of these labels");
    private static readonly Setting<Dictionary<string, LabelValues>> Avoid = Labels("avoid", "Use no server with any of these labels");
    private static readonly Setting<string> Within =
        Setting.Text("within", "LABEL", "Keep all VMs on servers with one value of this label.");
    private static readonly Setting<long?> MaxPerNode = Setting.Whole("max-per-node", "The most VMs on one server.", 1, Limits.Vms);

    private static readonly Setting<SpreadRule> Spread = new(
        "spread",
        "LABEL:N",
        "The most VMs for each value of a label, such as rack:4.",
        $"a label and a number from 1 to {Limits.Vms}, such as rack:4",
        text => RuleText.Spread(text) is { } rule && rule.Max <= Limits.Vms ? rule : null);

    public static Setting<Dictionary<string, LabelValues>> Labels(string name, string subject) => new(
        name, "KEY=VALUE,…", $"{subject}, such as 'model=H100|H200,zone=z1'.", "labels such as 'model=H100|H200'", RuleText.Selector);

    /// <summary>Named amounts. One with a unit of memory, such as <c>4G</c>, is in MiB.</summary>
    public static Setting<Dictionary<string, long>> Amounts(string name, string description) =>
        new(name, "NAME=N,…", description, "names and whole numbers, such as memory=4096,gpu=1", RuleText.Amounts);

    public static void AddTo(Command command)
    {
        Option[] options = [Selector.Option, Avoid.Option, Within.Option, Spread.Option, MaxPerNode.Option];
        Array.ForEach(options, command.Add);
    }

    public static PlacementRules Read(Arguments arguments) => new(
        arguments.Get(Selector), arguments.Get(Avoid), arguments.Get(Within), arguments.Get(Spread), (int?)arguments.Get(MaxPerNode));
}
