namespace VcQueue.Core;

/// <summary>
/// Closes the roads that no better flow can use. A flow at any hub costs the dual solution's value there, plus what each of
/// its lanes costs beyond the rise in potential along it. Where that extra alone is more than any open position has to
/// spare below the limit, the road is of no use. When only link load is left to decide, this closes every dearer road.
/// </summary>
internal static class RoadClosure
{
    public static void Apply(
        Network network, Duals duals, ReadOnlySpan<LeafPosition> leaves, ReadOnlySpan<long> bounds, int vms, long limit)
    {
        var potential = duals.Potential;
        var atRoot = CostScale.Plus(0, vms, potential[duals.Root]);
        if (duals.Value is not { } value || atRoot == CostScale.Infinite)
        {
            return;
        }

        var lowest = atRoot;
        foreach (var hub in network.Hubs)
        {
            lowest = bounds[hub] < limit ? Math.Min(lowest, CostScale.Plus(0, vms, potential[hub])) : lowest;
        }

        for (var index = 0; index < leaves.Length; index++)
        {
            if (bounds[potential.Length + index] < limit)
            {
                lowest = Math.Min(lowest, LaneBound.OfLeaf(leaves[index], vms, potential[leaves[index].Hub]));
            }
        }

        var spare = limit - (value - atRoot + lowest);
        if (spare < limit)
        {
            network.KeepRoadsWithin(potential, spare);
        }
    }
}
