using VcQueue.Core;

namespace VcQueue.Workloads;

/// <summary>The pools of one tier.</summary>
/// <param name="Pools">Their ids.</param>
/// <param name="Switches">The switches in them.</param>
/// <param name="Down">The capacity of the bundles below them.</param>
/// <param name="Up">The capacity of the bundles above them.</param>
/// <param name="Oversubscription">Down over up, for the pool where that is greatest; null if none has capacity upward.</param>
/// <param name="MissingCables">The uplinks that its switches have fewer than the best-cabled one under the same pool.</param>
public sealed record TierFigures(
    int Tier, IReadOnlyList<string> Pools, int Switches, long Down, long Up, double? Oversubscription, int MissingCables);

/// <summary>A bundle that guarantees less than its cables add up to, because traffic cannot spread evenly over them.</summary>
/// <param name="Cabled">The sum of its cables' capacities.</param>
public sealed record UnevenBundle(string Id, int Cables, long Cabled, long Capacity);

/// <summary>A server that is closed to clusters with bandwidth.</summary>
public sealed record ClosedServer(string Id, string Reason);

/// <summary>What multipath routing makes of a topology.</summary>
/// <param name="UnevenBundles">The one that keeps the least share is first.</param>
/// <param name="UnusedSwitches">The switches on no shortest path between servers.</param>
/// <param name="UnusedLinks">The links in no bundle: those of unused switches, and those inside a pool.</param>
/// <param name="WidestServer">The most that the cables of one server add up to.</param>
public sealed record FabricSummary(
    IReadOnlyList<TierFigures> Tiers,
    IReadOnlyList<UnevenBundle> UnevenBundles,
    IReadOnlyList<ClosedServer> ClosedServers,
    IReadOnlyList<string> UnusedSwitches,
    IReadOnlyList<string> UnusedLinks,
    long WidestServer)
{
    /// <summary>Sums up a fabric with all its hardware at work.</summary>
    public static FabricSummary Of(Fabric fabric)
    {
        var (tree, physical) = (fabric.Tree, fabric.Physical);
        var nodes = Enumerable.Range(0, tree.Nodes.Count).ToList();
        var children = nodes.ToLookup(fabric.ParentOf);
        var unused = Enumerable.Range(0, physical.ElementCount).Where(element => fabric.TreeElementOf(element) is null)
            .ToLookup(physical.IsNode, physical.IdOf);
        var closed = nodes.Where(node => fabric.WhyClosed(node) is not null).ToList();
        var bundles = nodes.Except(closed).Select(fabric.UplinkOf).OfType<int>().Select(bundle => new UnevenBundle(
            tree.IdOf(bundle), fabric.MembersOf(bundle).Count, Cabled(bundle), tree.CapacityOf(bundle)));
        return new FabricSummary(
            [.. nodes.GroupBy(fabric.TierOf).Where(tier => tier.Key > 0).OrderBy(tier => tier.Key).Select(FiguresOf)],
            [.. bundles.Where(bundle => bundle.Capacity < bundle.Cabled).OrderBy(bundle => (double)bundle.Capacity / bundle.Cabled)],
            [.. closed.Select(server => new ClosedServer(tree.IdOf(server), fabric.WhyClosed(server)!))],
            [.. unused[true]],
            [.. unused[false]],
            nodes.Where(tree.IsServer).Select(fabric.UplinkOf).OfType<int>().Select(Cabled).DefaultIfEmpty().Max());

        long Cabled(int bundle) => fabric.MembersOf(bundle).Sum(physical.CapacityOf);

        long Up(int node) => fabric.UplinkOf(node) is { } bundle ? tree.CapacityOf(bundle) : 0;

        long Down(int pool) => children[pool].Sum(Up);

        TierFigures FiguresOf(IGrouping<int, int> pools) => new(
            pools.Key,
            [.. pools.Select(tree.IdOf)],
            pools.Sum(pool => fabric.MembersOf(pool).Count),
            pools.Sum(Down),
            pools.Sum(Up),
            pools.Where(pool => Up(pool) > 0).Max(pool => (double?)Down(pool) / Up(pool)),
            pools.GroupBy(fabric.ParentOf).Where(siblings => siblings.Key is not null)
                .Sum(siblings => MissingUplinks(fabric, [.. siblings])));
    }

    private static int MissingUplinks(Fabric fabric, List<int> siblings)
    {
        var switches = siblings.SelectMany(fabric.MembersOf).ToHashSet();
        var cables = siblings.SelectMany(pool => fabric.MembersOf(fabric.UplinkOf(pool)!.Value)).Select(fabric.Physical.EndsOf).ToList();
        var most = cables.CountBy(ends => switches.Contains(ends.Source) ? ends.Source : ends.Target).Max(uplinks => uplinks.Value);
        return (most * switches.Count) - cables.Count;
    }
}
