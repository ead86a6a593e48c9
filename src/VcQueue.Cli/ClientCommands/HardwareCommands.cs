using System.CommandLine;
using VcQueue.Client;
using VcQueue.Contracts;
using VcQueue.Workloads;
using Command = System.CommandLine.Command;

namespace VcQueue.Cli;

/// <summary><c>vcqueue drain</c>, <c>undrain</c>, <c>fail</c> and <c>set-capacity</c>.</summary>
internal static class HardwareCommands
{
    private static readonly Setting<long?> Capacity = Setting.Whole("capacity", "Its new capacity.", 0, Limits.Amount).Required();

    private static readonly Option<string> Id = new("--id")
    {
        Description = "The command's id. The same command under the same id takes effect only once. [default: a new one]",
        HelpName = "ID",
    };

    public static Option<string> Node { get; } = new("--node") { Description = "The id of a server or switch.", HelpName = "ID" };

    public static Option<string> Link { get; } = new("--link") { Description = "The id of a link.", HelpName = "ID" };

    public static Command Drain() => Changing("drain", "Stop new use of a node or link. The clusters on it stay.")
        .Sending(parsed => Aim(new Drain(IdOf(parsed)), parsed));

    public static Command Undrain() => Changing("undrain", "Resume the use of a drained or failed node or link.")
        .Sending(parsed => Aim(new Undrain(IdOf(parsed)), parsed));

    public static Command Fail() => Changing("fail", "Drain a node or link, and move or evict each cluster on it.")
        .Sending(parsed => Aim(new Fail(IdOf(parsed)), parsed));

    public static Command SetCapacity()
    {
        var command = Changing("set-capacity", "Change the capacity of a node or link. The clusters on it stay.");
        command.Add(Capacity.Option);
        return command.Sending(parsed => Aim(new SetCapacity(IdOf(parsed), (long)new Arguments(parsed).Get(Capacity)!), parsed));
    }

    private static Command Changing(string name, string description) => new(name, description) { Node, Link, Id };

    private static string IdOf(ParseResult parsed) => parsed.GetValue(Id) ?? CommandSender.NewId();

    private static ElementCommand Aim(ElementCommand change, ParseResult parsed) => (parsed.GetValue(Node), parsed.GetValue(Link)) switch
    {
        ({ } node, null) => change with { Node = node },
        (null, { } link) => change with { Link = link },
        _ => throw new InputException($"'{change.Type}' needs either --node or --link."),
    };
}
