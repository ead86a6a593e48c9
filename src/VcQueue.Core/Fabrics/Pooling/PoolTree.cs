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
        List<(Pool Above, Cable Cable)> upward = [];
        foreach (var member in pool.Members)
        {
            foreach (var link in Cabling.LinksAt(member))
            {
                var end = Cabling.FarEnd(link, member);
                if (!Cabling.IsServer[end] && _poolOf[end] is { } above && above.Index > pool.Index)
                {
                    upward.Add((above, new Cable(link, _positionOf[member], _positionOf[end])));
                }
            }
        }

        if (upward.Count == 0)
        {
            return;
        }

        // Only an oddity has cables to several pools.
        var parent = pool.Oddity is null ? upward[0].Above : upward.CountBy(up => up.Above).MaxBy(above => above.Value).Key;
        pool.Parent = parent;
        pool.Uplinks = [.. upward.Where(up => up.Above == parent).Select(up => up.Cable)];
        parent.Children.Add(pool);
        parent.Tier = Math.Max(parent.Tier, pool.Tier + 1);
    }
}
