namespace VcQueue.Core.Fabrics;

/// <summary>How well a tree of pools describes the wiring, with every cable at work.</summary>
internal sealed class Survey
{
    private readonly Cabling _cabling;

    private Survey(PoolTree tree)
    {
        (Tree, _cabling) = (tree, tree.Cabling);
        var reach = new Reach(tree, [.. Enumerable.Repeat(1L, _cabling.Physical.ElementCount)]);
        var cabled = tree.Servers.Where(server => _cabling.LinksAt(server.Members[0]).Count > 0).ToList();
        var apart = cabled.FindAll(server => server.Oddity is not null || (!reach.IsClosed(server) && IsolatedAt(server) is not null));
        Lost = cabled.Count(server => reach.IsClosed(server) || IsolatedAt(server) is not null);
        Fault = apart.Count > 0 && 2 * apart.Count >= cabled.Count ? $"{Describe(apart[0])}{AndOthers(apart.Count)}"
            : cabled.Where(reach.IsClosed).Select(SidewaysLinkOf).FirstOrDefault(fault => fault is not null)
            ?? (Lost > 0 && Lost == cabled.Count ? "no server is cabled to all the switches of its pool" : null);

        Pool? IsolatedAt(Pool? pool) => pool is null || reach.IsIsolated(pool) ? pool : IsolatedAt(pool.Parent);

        string Describe(Pool server) => server.Oddity is { } oddity
            ? $"the server {_cabling.Quoted(server.Members[0])} {oddity}"
            : $"the server {_cabling.Quoted(server.Members[0])} reaches some others only by going down the tiers and up again";

        string AndOthers(int count) =>
            FormattableString.Invariant($", and {count:N0} of the {cabled.Count:N0} servers are out of place");
    }

    private PoolTree Tree { get; }

    /// <summary>The servers that cannot join a cluster with bandwidth across the fabric.</summary>
    private int Lost { get; }

    private string? Fault { get; }

    /// <summary>The tree that leaves the most servers open.</summary>
    /// <exception cref="TopologyException">Shortest paths follow no tree.</exception>
    public static PoolTree BestTreeOf(Topology physical)
    {
        var cabling = new Cabling(physical);
        var best = new Survey(new PoolTree(cabling, setAsideStrays: false));

        // A host on a core switch makes the core look like a rack, which would join all the pods above it.
        if (best.Lost > 0 && new Survey(new PoolTree(cabling, setAsideStrays: true)) is { Fault: null } other
            && (best.Fault is not null || other.Lost < best.Lost))
        {
            best = other;
        }

        return best.Fault is null ? best.Tree : throw Fabric.Refusal(best.Fault);
    }

    // A rack that is cabled to another rack is pooled with the spines, and its own uplinks then lie inside that pool.
    private string? SidewaysLinkOf(Pool server)
    {
        if (server is not { Oddity: null, Parent: { Tier: > 1 } pool })
        {
            return null;
        }

        var own = pool.Members[server.Uplinks[0].Upper];
        var below = _cabling.SwitchesAt[own].Where(other => Tree.PoolOf(other)?.Parent == pool).DistinctBy(Tree.PoolOf).ToList();
        return below.Count > 0 && _cabling.SwitchesAt[own].Count(other => Tree.PoolOf(other) == pool) >= below.Count
            ? $"the switches {_cabling.Quoted(own)} and {_cabling.Quoted(below[0])} are cabled to each other, "
                + "and neither is above the other"
            : null;
    }
}
