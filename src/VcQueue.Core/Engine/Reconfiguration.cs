using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>Carries out changes to the hardware, and finds new places for the clusters that a failure displaces.</summary>
internal sealed class Reconfiguration(SubstrateState state)
{
    public SubstrateEvent[] Apply(SubstrateCommand command, double time)
    {
        var first = Check(command) ?? (SubstrateEvent)Describe(command);
        var displaced = command is Fail failure && state.FindElement(failure.Node, failure.Link) is { } element
            ? state.ClustersOn(element)
            : [];
        state.Apply(first, time);
        List<SubstrateEvent> events = [first];
        if (displaced.Count > 0)
        {
            state.Market.CloseSaturated(true);
            foreach (var cluster in displaced)
            {
                events.Add(Rehouse(cluster));
                state.Apply(events[^1], time);
            }

            state.Market.CloseSaturated(false);
        }

        return [.. events];
    }

    // A cluster paid when it was accepted, so a move has no budget.
    private SubstrateEvent Rehouse(LiveCluster cluster) => state.Market.Cheapest(cluster.Shape, double.PositiveInfinity) switch
    {
        { Embedding: { } embedding } => new Moved(state.Sequence + 1, cluster.Id, embedding),
        { Status: OracleStatus.TooHard } => new Evicted(state.Sequence + 1, cluster.Id, Shortfall.TooHard(cluster.Shape)),
        _ => new Evicted(state.Sequence + 1, cluster.Id, Shortfall.NoCapacity(state.Market, cluster.Shape)),
    };

    private SubstrateChanged Describe(SubstrateCommand command)
    {
        var target = command as ElementCommand;
        var change = new SubstrateChanged(state.Sequence + 1, command.CommandId, ChangeKind.Drain, target?.Node, target?.Link);
        return command switch
        {
            Undrain => change with { Change = ChangeKind.Undrain },
            Fail => change with { Change = ChangeKind.Fail },
            SetCapacity resize => change with { Change = ChangeKind.SetCapacity, Capacity = resize.Capacity },
            Extend extend => change with { Change = ChangeKind.Extend, Nodes = extend.Nodes, Links = extend.Links },
            _ => change,
        };
    }

    private Refused? Check(SubstrateCommand command)
    {
        var fault = command switch
        {
            ElementCommand { Node: var node, Link: var link } when state.FindElement(node, link) is null =>
                (RefusalReason.UnknownElement, $"The substrate has no {(node is null ? "link" : "node")} '{node ?? link}'."),
            Extend extend => FaultIn(extend),
            _ => null,
        };
        return fault is var (reason, message) ? new Refused(state.Sequence + 1, reason, message, CommandId: command.CommandId) : null;
    }

    private (RefusalReason, string)? FaultIn(Extend extend)
    {
        var graph = state.Market.Ledger.Graph;
        var newNodes = extend.Nodes.Select(node => node.Id).Where(id => graph.FindNode(id) is null).ToHashSet();
        var elements = graph.ElementCount + newNodes.Count;
        foreach (var link in extend.Links)
        {
            string[] ends = [link.Source, link.Target];
            if (ends.FirstOrDefault(end => graph.FindNode(end) is null && !newNodes.Contains(end)) is { } unknown)
            {
                return (RefusalReason.UnknownElement, $"Link '{link.Id}' ends at '{unknown}', which is not a node.");
            }

            if (graph.FindLink(link.Id) is not { } element)
            {
                elements++;
            }
            else if (graph.Links[element - graph.Nodes.Count] is var known && !(ends.Contains(known.Source) && ends.Contains(known.Target)))
            {
                return (RefusalReason.Conflict,
                    $"Link '{link.Id}' joins '{known.Source}' and '{known.Target}'; a new link needs a new id.");
            }
        }

        return elements > Limits.Elements
            ? (RefusalReason.OverLimit, $"The substrate would have {elements} nodes and links; the limit is {Limits.Elements}.")
            : null;
    }
}
