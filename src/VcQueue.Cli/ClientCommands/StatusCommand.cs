using System.CommandLine;
using VcQueue.Client;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary><c>vcqueue status</c>.</summary>
internal static class StatusCommand
{
    public static Command Create()
    {
        var (node, link) = (HardwareCommands.Node, HardwareCommands.Link);
        var request = new Argument<string?>("id") { Description = "The id of a request.", Arity = ArgumentArity.ZeroOrOne };
        return new Command("status", "Show how a worker's substrate stands, or one request, node or link.") { request, node, link }.Calling(
            (options, terminal) => new StatusReader(options, terminal),
            (reader, parsed, stop) => (parsed.GetValue(request), parsed.GetValue(node), parsed.GetValue(link)) switch
            {
                (null, null, null) => reader.ShowSubstrateAsync(stop),
                ({ } id, null, null) => reader.ShowRequestAsync(id, stop),
                (null, { } id, null) => reader.ShowElementAsync(ElementKind.Node, id, stop),
                (null, null, { } id) => reader.ShowElementAsync(ElementKind.Link, id, stop),
                _ => throw new InputException("'status' takes one of a request's id, --node and --link."),
            });
    }
}
