namespace VcQueue.Core;

/// <summary>
/// The cheapest flow at one position, if it is below a limit. VMs are sent cheapest first, so a position is given up as soon as
/// what was paid, plus the next VM's cost for each one still wanted, reaches the limit.
/// </summary>
internal sealed class FlowSolver
{
    private readonly Contraction _contraction;
    private readonly Network _network;
    private readonly Supplies _supplies;
    private readonly Duals _duals;
    private readonly WorkMeter _work;
    private readonly ResidualNetwork _residual;
    private readonly PathTree _tree;

    public FlowSolver(Contraction contraction, Network network, Supplies supplies, NearestSlot nearest, Duals duals, WorkMeter work)
    {
        (_contraction, _network, _supplies, _duals, _work) = (contraction, network, supplies, duals, work);
        _residual = new ResidualNetwork(contraction, network, supplies);
        _tree = new PathTree(contraction, network, _residual, nearest, work);
    }

    /// <summary>The last flow that was below its limit.</summary>
    public Solution Best { get; } = new();

    /// <returns>The cost if it is below the limit. If not, what was learned on the way has raised the vertices' bounds.</returns>
    public long? AtVertex(int vertex, long limit, Span<long> bounds)
    {
        _residual.Clear();
        var (paid, wanted) = Send(vertex, limit);
        if (wanted > 0)
        {
            _tree.ShareBound(CostScale.Plus(paid, wanted, _tree.Level), _supplies.Vms, bounds);
            return null;
        }

        Keep(_contraction.NodeOf[vertex], vertex, paid);
        return paid;
    }

    public long? AtPendant(PendantPosition position, long limit)
    {
        _residual.Clear();
        _residual.Bar(position);
        _network.OneWay.AddPosition(position);
        var (paid, wanted) = Send(_network.OneWay.Position, limit);
        if (wanted == 0)
        {
            Keep(position.Node, position.Vertex, cost: null);
        }

        _network.OneWay.RemovePosition();
        return wanted == 0 ? paid : null;
    }

    private (long Paid, int Wanted) Send(int root, long limit)
    {
        var (paid, wanted) = (0L, _supplies.Vms);
        _work.FlowsSolved++;
        _tree.Start(root);
        while (wanted > 0)
        {
            var affordable = ((limit - paid - 1) / wanted) + 1;
            var cutoff = limit - CostScale.Plus(paid, wanted - 1, _tree.Level);
            if (paid >= limit || _tree.NextHost(affordable, cutoff) is not { } host)
            {
                break;
            }

            var cost = _tree.Level;
            var units = _tree.Augment(host, wanted);
            (paid, wanted) = (paid + (units * cost), wanted - units);
        }

        return (paid, wanted);
    }

    private void Keep(int switchNode, int root, long? cost)
    {
        Best.Switch = switchNode;
        Best.Hosts.Clear();
        Best.Links.Clear();
        _duals.Record(root, cost, _tree);
        _residual.Export(Best, _duals.UsedSupplies, _duals.FilledArcs);
    }
}
