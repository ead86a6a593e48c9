namespace VcQueue.Core;

/// <summary>
/// The cheapest flow at one position, if it is below a limit. VMs are bought cheapest first, so a position is given up as
/// soon as what was paid, plus the next VM's cost for each one still wanted, reaches the limit.
/// </summary>
internal sealed class FlowSolver
{
    private readonly Skeleton _skeleton;
    private readonly Network _network;
    private readonly Duals _duals;
    private readonly WorkMeter _work;
    private readonly Residual _residual;
    private readonly PathTree _tree;

    public FlowSolver(Skeleton skeleton, Network network, NearestSlot nearest, Duals duals, WorkMeter work)
    {
        (_skeleton, _network, _duals, _work) = (skeleton, network, duals, work);
        _residual = new Residual(skeleton, network);
        _tree = new PathTree(skeleton, network, _residual, nearest, work);
    }

    /// <summary>The last flow that was below its limit.</summary>
    public Solution Best { get; } = new();

    /// <returns>The cost if it is below the limit. If not, what was learned on the way has raised the hubs' bounds.</returns>
    public long? AtHub(int hub, int vms, long limit, Span<long> bounds)
    {
        Start(hub);
        var (paid, wanted) = (0L, vms);
        Buy(ref paid, ref wanted, surcharge: 0, ceiling: CostScale.Infinite, limit);
        if (wanted > 0)
        {
            _tree.ShareBound(CostScale.Plus(paid, wanted, _tree.Level), vms, bounds);
            return null;
        }

        Keep(_skeleton.NodeOf[hub], hub, paid);
        return paid;
    }

    /// <summary>The VMs that are not on the leaf itself are a flow at its hub, each dearer by a lane of the leaf's link.</summary>
    public long? AtLeaf(in LeafPosition leaf, int vms, long limit)
    {
        Start(leaf.Hub);
        _residual.Bar(leaf);
        var (local, wanted) = (vms - leaf.Lanes, leaf.Lanes);
        var paid = CostScale.Plus(0, local, leaf.SlotCost);
        Buy(ref paid, ref wanted, leaf.LaneCost, ceiling: leaf.SlotCost, limit);

        // If it was the limit that stopped the buying, the leaf's own slots may be past the limit too; the check below sees that.
        var more = Math.Min(wanted, leaf.Slots - local);
        (paid, local, wanted) = (CostScale.Plus(paid, more, leaf.SlotCost), local + more, wanted - more);
        Buy(ref paid, ref wanted, leaf.LaneCost, ceiling: CostScale.Infinite, limit);
        if (wanted > 0 || paid >= limit)
        {
            return null;
        }

        var (node, link, hub) = _skeleton.Leaves[leaf.Leaf];
        Keep(node, hub, cost: null);
        if (local > 0)
        {
            Best.Hosts.Add((node, local));
        }

        if (local < vms)
        {
            Best.Links.Add((link, node, _skeleton.NodeOf[hub], vms - local));
        }

        return paid;
    }

    private void Start(int hub)
    {
        _work.FlowsSolved++;
        _residual.Clear();
        _tree.Start(hub);
    }

    // Buys VMs that cost less than the ceiling with their surcharge, while the total can still end below the limit.
    private void Buy(ref long paid, ref int wanted, long surcharge, long ceiling, long limit)
    {
        while (wanted > 0 && paid < limit)
        {
            var affordable = ((limit - paid - 1) / wanted) + 1;
            var least = Math.Min(ceiling, Math.Min(CostScale.Infinite, _tree.Level + surcharge));
            var horizon = limit - CostScale.Plus(paid, wanted - 1, least) - surcharge;
            if (_tree.NextHost(Math.Min(ceiling, affordable) - surcharge, horizon) is not { } host)
            {
                return;
            }

            var cost = _tree.Level + surcharge;
            var units = _tree.Augment(host, wanted);
            (paid, wanted) = (paid + (units * cost), wanted - units);
        }
    }

    private void Keep(int switchNode, int root, long? cost)
    {
        _duals.Record(root, cost, _network.Hubs, _tree, _residual);
        Best.Switch = switchNode;
        Best.Hosts.Clear();
        Best.Links.Clear();
        _residual.AddTo(Best, _duals.UsedOffers);
    }
}
