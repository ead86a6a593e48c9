namespace VcQueue.Core.Fabrics;

/// <summary>
/// Pools the switches from the servers upward. The <i>frontier</i> is the switches that are cabled to a server or a finished pool, in
/// groups of those that share one. Each round finishes the groups, so on an even fabric round t makes the pools of the switches t hops
/// from the nearest server. Where the depth is uneven two groups are cabled to each other, and the upper one waits for a later round.
/// </summary>
/// <remarks>
/// All the unpooled neighbours of a finished pool join one group, and groups never split. So each pool has one parent at most, and
/// every link between switches lies inside a pool or between a pool and its parent: any path is a walk in the tree.
/// </remarks>
internal sealed class Tiers
{
    private const int MostTiers = 64;

    private readonly Cabling _cabling;
    private readonly Racks _racks;
    private readonly bool[] _done;
    private readonly int[] _serversBelow;
    private readonly List<int[]> _pools = [];

    private Tiers(Cabling cabling, Racks racks)
    {
        (_cabling, _racks) = (cabling, racks);
        _done = [.. cabling.IsServer];
        _serversBelow = [.. racks.ServersAt];
    }

    private IEnumerable<int> Unpooled => Enumerable.Range(0, _done.Length).Where(node => !_done[node]);

    /// <summary>The members of each pool, children before parents. A switch that no shortest path can cross is in none.</summary>
    public static List<int[]> PoolsOf(Cabling cabling, Racks racks)
    {
        var tiers = new Tiers(cabling, racks);
        tiers.DropStubs();
        tiers.Climb();
        return tiers.WithoutDeadEnds();
    }

    private IEnumerable<int> UnpooledAt(int node) => _cabling.SwitchesAt[node].Where(other => !_done[other]);

    private void DropStubs()
    {
        var degree = Array.ConvertAll(_cabling.SwitchesAt, switches => switches.Count);
        var stubs = new Queue<int>(Unpooled.Where(IsStub));
        while (stubs.TryDequeue(out var stub))
        {
            _done[stub] = true;
            foreach (var other in UnpooledAt(stub))
            {
                if (--degree[other] == 1 && IsStub(other))
                {
                    stubs.Enqueue(other);
                }
            }
        }

        bool IsStub(int node) => degree[node] <= 1 && _racks.ServersAt[node] == 0;
    }

    private void Climb()
    {
        var parts = new DisjointSets(_done.Length);
        var isForest = Unpooled.All(node => UnpooledAt(node).All(other => other < node || parts.Join(node, other)));
        var frontier = Unpooled.Where(node => _racks.ServersAt[node] > 0).ToHashSet();
        for (var tier = 1; frontier.Count > 0; tier++)
        {
            if (tier > MostTiers)
            {
                throw Fabric.Refusal($"its switches are more than {MostTiers} tiers deep");
            }

            foreach (var pool in Lowest(frontier, isForest))
            {
                _pools.Add(pool);
                Array.ForEach(pool, member => _done[member] = true);
                frontier.ExceptWith(pool);
                var servers = pool.Max(member => _serversBelow[member]);
                var above = pool.SelectMany(UnpooledAt).Distinct().ToList();
                foreach (var node in above)
                {
                    _racks.Groups.Join(above[0], node);
                    _serversBelow[node] += servers;
                    frontier.Add(node);
                }
            }
        }
    }

    // The groups to finish in this round. No two of them are cabled to each other.
    private List<int[]> Lowest(HashSet<int> frontier, bool isForest)
    {
        var groups = frontier.Order().GroupBy(_racks.Groups.Find).ToDictionary(group => group.Key, group => group.ToArray());

        // With no cycle among the switches there is no need to guess: a switch with one way on is below it.
        var ready = groups.Keys.Where(group => isForest && groups[group].All(member => UnpooledAt(member).Count() <= 1)).ToHashSet();
        ready = ready.Count > 0 ? ready : [.. groups.Keys];
        var rivals = ready.ToDictionary(
            group => group,
            group => groups[group].SelectMany(UnpooledAt).Select(_racks.Groups.Find).Where(other => other != group && ready.Contains(other))
                .ToHashSet());

        // A spine with a host of its own meets many racks, and each rack meets only that spine.
        var height = ready.ToDictionary(
            group => group, group => (rivals[group].Count, -groups[group].Max(member => _serversBelow[member]), group));
        return
        [
            .. ready.Order().Where(group => rivals[group].All(rival => height[group].CompareTo(height[rival]) < 0))
                .Select(group => groups[group]),
        ];
    }

    // A path that enters a switch from a pool and can only return to it is never a shortest one. Parents go first, since they are
    // what may keep a child from being a dead end.
    private List<int[]> WithoutDeadEnds()
    {
        var poolOf = new int?[_done.Length];
        foreach (var (pool, members) in _pools.Index())
        {
            Array.ForEach(members, member => poolOf[member] = pool);
        }

        for (var pool = _pools.Count - 1; pool >= 0; pool--)
        {
            var kept = _pools[pool].ToLookup(member => _racks.ServersAt[member] > 0 || JoinsTwoPools(member));
            _pools[pool] = [.. kept[true]];
            foreach (var deadEnd in kept[false])
            {
                poolOf[deadEnd] = null;
            }
        }

        return _pools.FindAll(members => members.Length > 0);

        bool JoinsTwoPools(int node)
        {
            var others = _cabling.SwitchesAt[node].FindAll(other => poolOf[other] is { } pool && pool != poolOf[node]);
            return others.Exists(other => poolOf[other] != poolOf[others[0]]);
        }
    }
}
