namespace VcQueue.Core.Fabrics;

/// <summary>
/// Decides which servers may exchange guaranteed traffic, so that all of it follows the tree. A server's <i>reach</i> in a pool above it
/// is the members that it can climb to. Two servers whose reaches overlap in their lowest common pool have a path as short as the tree's,
/// so all their shortest paths follow the tree. Otherwise their traffic is lost, or takes a valley through bundles that were not booked
/// for it. The bundle above one of the two is then <i>isolated</i>: it gets no capacity, and clusters below it carry on.
/// </summary>
internal sealed class Reach
{
    private readonly long[] _capacity;
    private readonly bool[] _closed;
    private readonly bool[] _isolated;
    private readonly List<Rack>[] _racksBelow;

    /// <param name="capacity">By physical element: what the link carries now.</param>
    public Reach(PoolTree tree, long[] capacity)
    {
        _capacity = capacity;
        (_closed, _isolated, _racksBelow) = (new bool[tree.Pools.Length], new bool[tree.Pools.Length], new List<Rack>[tree.Pools.Length]);
        foreach (var server in tree.Servers)
        {
            _closed[server.Index] = server.Oddity is not null;
        }

        foreach (var pool in tree.SwitchPools)
        {
            var racks = _racksBelow[pool.Index] = RacksOfChildren(pool);
            Isolate(pool, racks, Outcasts(racks));
            var working = WorkingMembersOf(pool);
            if (CloseServersThatLack(pool, working) is > 0 and var open)
            {
                racks.Add(new Rack(pool, pool, open, working));
            }

            MostReaches = Math.Max(MostReaches, racks.DistinctBy(rack => rack.Reach).Count());
        }
    }

    /// <summary>The greatest number of different reaches in one pool. It is 1 on a whole fabric.</summary>
    public int MostReaches { get; } = 1;

    public bool IsClosed(Pool server) => _closed[server.Index];

    public bool IsIsolated(Pool pool) => _isolated[pool.Index];

    /// <summary>The members of a pool that have a working cable from below. Each of its open servers is cabled to all of them.</summary>
    public MemberSet WorkingMembersOf(Pool pool)
    {
        var working = new MemberSet(pool.Members.Length);
        foreach (var child in pool.Children)
        {
            foreach (var cable in child.Uplinks)
            {
                if (child.Oddity is null && _capacity[cable.Link] > 0)
                {
                    working.Add(cable.Upper);
                }
            }
        }

        return working;
    }

    /// <summary>The members of the parent that these members of a pool are cabled to.</summary>
    public MemberSet Above(Pool pool, MemberSet members)
    {
        var above = new MemberSet(pool.Parent!.Members.Length);
        foreach (var cable in pool.Uplinks)
        {
            if (_capacity[cable.Link] > 0 && members.Contains(cable.Lower))
            {
                above.Add(cable.Upper);
            }
        }

        return above;
    }

    /// <summary>The members of a pool that are cabled to these members of its parent.</summary>
    public MemberSet Below(Pool pool, MemberSet members)
    {
        var below = new MemberSet(pool.Members.Length);
        foreach (var cable in pool.Uplinks)
        {
            if (_capacity[cable.Link] > 0 && members.Contains(cable.Upper))
            {
                below.Add(cable.Lower);
            }
        }

        return below;
    }

    // Greedy vertex cover of the conflicts: the rack goes first that stands in the way of the most servers for each of its own.
    private static HashSet<Rack> Outcasts(List<Rack> racks)
    {
        var outcasts = racks.Where(rack => rack.Reach.IsEmpty).ToHashSet();
        var reaches = racks.Except(outcasts).Select(rack => rack.Reach).Distinct().ToList();
        var narrow = reaches.Where(reach => !reaches.TrueForAll(reach.Overlaps)).ToHashSet();
        var suspects = racks.FindAll(rack => narrow.Contains(rack.Reach));
        var blocked = suspects.ToDictionary(rack => rack, rack => suspects.Where(rack.ConflictsWith).Sum(other => (long)other.Servers));
        while (suspects.Where(rack => blocked[rack] > 0).MaxBy(Harm) is { } worst)
        {
            outcasts.Add(worst);
            suspects.Remove(worst);
            suspects.FindAll(worst.ConflictsWith).ForEach(rack => blocked[rack] -= worst.Servers);
        }

        return outcasts;

        (double, int) Harm(Rack rack) => ((double)blocked[rack] / rack.Servers, rack.Pool.Index);
    }

    private static IEnumerable<Pool> Between(Pool low, Pool high)
    {
        for (var pool = low; pool != high; pool = pool.Parent!)
        {
            yield return pool;
        }
    }

    private List<Rack> RacksOfChildren(Pool pool) =>
    [
        .. pool.Children.Where(child => !child.IsServer).SelectMany(
            child => _racksBelow[child.Index].GroupBy(rack => rack.Reach).SelectMany(alike =>
            {
                var reach = Above(child, alike.Key);
                return alike.Select(rack => new Rack(rack.Pool, child, rack.Servers, reach));
            })),
    ];

    // The highest bundle that has only outcasts below it, so that a pod which loses the core keeps its own clusters.
    private void Isolate(Pool pool, List<Rack> racks, HashSet<Rack> outcasts)
    {
        if (outcasts.Count == 0)
        {
            return;
        }

        var needed = racks.Except(outcasts).SelectMany(rack => Between(rack.Pool, pool)).ToHashSet();
        foreach (var outcast in outcasts)
        {
            _isolated[Between(outcast.Pool, pool).LastOrDefault(above => !needed.Contains(above), outcast.Pool).Index] = true;
        }

        racks.RemoveAll(rack => Between(rack.Pool, pool).Any(IsIsolated));
    }

    // Returns how many stay open.
    private int CloseServersThatLack(Pool pool, MemberSet working)
    {
        var (open, itself) = (0, new MemberSet(1));
        itself.Add(0);
        foreach (var server in pool.Children.Where(child => child.IsServer))
        {
            _closed[server.Index] |= !Above(server, itself).Equals(working);
            open += _closed[server.Index] || working.IsEmpty ? 0 : 1;
        }

        return open;
    }

    /// <summary>The open servers of one pool, seen from a pool at or above it, which they enter through a child.</summary>
    private sealed class Rack(Pool pool, Pool through, int servers, MemberSet reach)
    {
        public Pool Pool => pool;

        public int Servers => servers;

        public MemberSet Reach => reach;

        private Pool Through => through;

        public bool ConflictsWith(Rack other) => through != other.Through && !reach.Overlaps(other.Reach);
    }
}
