using System.CommandLine;
using VcQueue.Client;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary><c>vcqueue status</c>, <c>list</c> and <c>headroom</c>.</summary>
internal static class QuestionCommands
{
    private static Option<string> Node => HardwareCommands.Node;

    private static Option<string> Link => HardwareCommands.Link;

    private static Option<string> Tenant { get; } = new("--tenant") { Description = "The name of a tenant.", HelpName = "NAME" };

    public static Command Status()
    {
        var request = new Argument<string?>("id") { Description = "The id of a request.", Arity = ArgumentArity.ZeroOrOne };
        return Asking(
            new Command("status", "Show how the substrate stands, or one request, node, link or tenant.") { request, Node, Link, Tenant },
            (reader, parsed, stop) =>
                (parsed.GetValue(request), parsed.GetValue(Node), parsed.GetValue(Link), parsed.GetValue(Tenant)) switch
            {
                (null, null, null, null) => reader.ShowSubstrateAsync(stop),
                ({ } id, null, null, null) => reader.ShowRequestAsync(id, stop),
                (null, { } id, null, null) => reader.ShowElementAsync(ElementKind.Node, id, stop),
                (null, null, { } id, null) => reader.ShowElementAsync(ElementKind.Link, id, stop),
                (null, null, null, { } tenant) => reader.ShowTenantAsync(tenant, stop),
                _ => throw new InputException("'status' takes one of a request's id, --node, --link and --tenant."),
            });
    }

    public static Command List()
    {
        var limit = Setting.Whole("limit", "The most to list. [default: all]", least: 1);
        return Asking(
            new Command("list", "List the live clusters, or those on a node or link, or a tenant's.") { Node, Link, Tenant, limit.Option },
            (reader, parsed, stop) =>
                reader.ListAsync(
                    parsed.GetValue(Node), parsed.GetValue(Link), parsed.GetValue(Tenant), new Arguments(parsed).Get(limit), stop));
    }

    public static Command Headroom()
    {
        var command = new Command("headroom", "Say how many more VMs of one size fit now, and what is the limit.");
        DemandSettings.AddTo(command);
        return Asking(command, (reader, parsed, stop) =>
            reader.ShowHeadroomAsync(
                DemandSettings.Complete(new Contracts.QuoteCluster("headroom", 1, 0, 0, 0), new Arguments(parsed)), stop));
    }

    private static Command Asking(Command command, Func<StatusReader, ParseResult, CancellationToken, Task<Verdict>> ask) =>
        command.Calling((options, terminal) => new StatusReader(options, terminal), ask);
}
