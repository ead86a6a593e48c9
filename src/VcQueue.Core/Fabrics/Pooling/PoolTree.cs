namespace VcQueue.Core.Fabrics;

/// <summary>The shape of a fabric: its servers and pools, and the cables between them.</summary>
internal sealed class PoolTree
{
    private readonly Pool?[] _poolOf;
    private readonly int[] _positionOf;

    /// <param name="setAsideStrays">See <see cref="Racks"/>.</param>
    public PoolTree(Cabling cabling, bool setAsideStrays)
    {
        Cabling = cabling;
        var racks = new Racks(cabling, setAsideStrays);
        var servers = cabling.Servers.Select((server, index) => new Pool(index, [server]) { Oddity = racks.Oddities[server] });
        var pools = Tiers.PoolsOf(cabling, racks).Select((members, index) => new Pool(cabling.Servers.Length + index, members));
        Pools = [.. servers, .. pools];
        (_poolOf, _positionOf) = (new Pool?[cabling.NodeCount], new int[cabling.NodeCount]);
        foreach (var pool in Pools)
        {
            for (var position = 0; position < pool.Members.Length; position++)
            {
                (_poolOf[pool.Members[position]], _positionOf[pool.Members[position]]) = (pool, position);
            }
        }

        Array.ForEach(Pools, Attach);
    }

    public Cabling Cabling { get; }

    /// <summary>The servers, then the pools of switches, children before parents.</summary>
    public Pool[] Pools { get; }

    public ArraySegment<Pool> Servers => new(Pools, 0, Cabling.Servers.Length);

    public ArraySegment<Pool> SwitchPools => new ArraySegment<Pool>(Pools)[Cabling.Servers.Length..];

    public Pool? PoolOf(int node) => _poolOf[node];

    private void Attach(Pool pool)
    {
        var parent = pool.Oddity is null ? FirstPoolAbove(pool) : BestPoolOf(pool);
        if (parent is null)
        {
            return;
        }

        List<Cable> uplinks = [];
        foreach (var member in pool.Members)
        {
            foreach (var link in Cabling.LinksAt(member))
            {
                var end = Cabling.FarEnd(link, member);
                if (_poolOf[end] == parent)
                {
                    uplinks.Add(new Cable(link, _positionOf[member], _positionOf[end]));
                }
            }
        }

        (pool.Parent, pool.Uplinks) = (parent, [.. uplinks]);
        parent.Children.Add(pool);
        parent.Tier = Math.Max(parent.Tier, pool.Tier + 1);
    }

    private Pool? FirstPoolAbove(Pool pool)
    {
        foreach (var member in pool.Members)
        {
            foreach (var other in Cabling.SwitchesAt[member])
            {
                if (_poolOf[other] is { } above && above.Index > pool.Index)
                {
                    return above;
                }
            }
        }

        return null;
    }

    // Only an oddity can have cables to several pools.
    private Pool? BestPoolOf(Pool server) =>
        Cabling.SwitchesAt[server.Members[0]].Select(PoolOf).OfType<Pool>().GroupBy(pool => pool).MaxBy(cables => cables.Count())?.Key;
}
