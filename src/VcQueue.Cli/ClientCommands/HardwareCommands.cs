using System.CommandLine;
using VcQueue.Contracts;
using VcQueue.Workloads;
using Command = System.CommandLine.Command;

namespace VcQueue.Cli;

/// <summary><c>vcqueue drain</c>, <c>undrain</c>, <c>fail</c> and <c>set-capacity</c>.</summary>
internal static class HardwareCommands
{
    private static readonly Setting<long?> Capacity = Setting.Whole("capacity", "Its new capacity.", 0, Limits.Amount).Required();

    private static readonly Setting<string[]> Nodes = Names("nodes", "Several nodes, as one step: ids or patterns, such as 'r1-*,s3'.");
    private static readonly Setting<string[]> Links = Names("links", "Several links, likewise.");
    private static readonly Setting<Dictionary<string, LabelValues>> Selector =
        RuleSettings.Labels("selector", "The nodes with these labels");

    private static readonly Option<bool> DryRun = new("--dry-run") { Description = "Change nothing, and show who would move or end." };

    public static Option<string> Node { get; } = new("--node") { Description = "The id of a server or switch.", HelpName = "ID" };

    public static Option<string> Link { get; } = new("--link") { Description = "The id of a link.", HelpName = "ID" };

    public static Command Drain() =>
        Changing(new("drain", "Stop new use of nodes or links. The clusters on them stay."), (id, _) => new Drain(id));

    public static Command Undrain() =>
        Changing(new("undrain", "Resume the use of drained or failed nodes or links."), (id, _) => new Undrain(id));

    public static Command Fail() =>
        Changing(new("fail", "Drain nodes or links, and move or evict each cluster on them."), (id, _) => new Fail(id));

    public static Command SetCapacity() => Changing(
        new("set-capacity", "Change the capacity of nodes or links. The clusters on them stay.") { Capacity.Option },
        (id, given) => new SetCapacity(id, (long)given.Get(Capacity)!));

    private static Setting<string[]> Names(string name, string description) => new(
        name,
        "ID,…",
        description,
        "ids or patterns, separated by commas",
        text => text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) is [_, ..] names ? names : null);

    private static Command Changing(Command command, Func<string, Arguments, ElementCommand> create)
    {
        Option[] options = [Node, Link, Nodes.Option, Links.Option, Selector.Option, DryRun, ClientSettings.CommandId];
        Array.ForEach(options, command.Add);
        return command.Sending(ClientSettings.CommandId, (id, parsed) =>
        {
            var given = new Arguments(parsed);
            var change = create(id, given) with
            {
                Node = parsed.GetValue(Node),
                Link = parsed.GetValue(Link),
                Nodes = given.Get(Nodes),
                Links = given.Get(Links),
                Selector = given.Get(Selector),
                DryRun = parsed.GetValue(DryRun),
            };
            return change is { Node: not null, Link: not null } or { Node: null, Link: null, Nodes: null, Links: null, Selector: null }
                ? throw new InputException($"'{change.Type}' needs either --node or --link, or else --nodes, --links or --selector.")
                : change;
        });
    }
}
