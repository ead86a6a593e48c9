using VcQueue.Contracts;

namespace VcQueue.Core.Fabrics;

/// <summary>
/// Finds each bundle's capacity: the least, over its links e and both directions, of capacity(e) / f(e), where f(e) is the largest share
/// of the traffic between two open servers that crosses e. Traffic of that much across the bundle then overloads no link, whoever sends it.
/// </summary>
/// <remarks>
/// A switch splits its share in proportion to capacity, so capacity(e) / f(e) is the same for all the links that it may choose: their sum
/// over its share. Which it may choose depends on the destination only through the pool's <i>exits</i>, the members that lead there.
/// Results are remembered by pool and exits, and equal spreads are kept once. A whole fabric thus takes one pass over its links in each
/// direction, and each fault adds about one more. The result is exact until faults are so many that <see cref="Spreads"/> must merge.
/// </remarks>
internal sealed class BundleCapacities
{
    // Links times reaches times spreads: about half a second.
    public const long WorkLimit = 100_000_000;

    // Forgives the rounding of shares, so that 24 links of 20 make 480 and not 479.
    private const double Slack = 1 + 1e-11;

    private static readonly double[][] WholeTraffic = [[1]];

    private readonly long[] _capacity;
    private readonly Reach _reach;
    private readonly int _spreadLimit;
    private readonly double[] _least;
    private readonly Dictionary<(Pool, MemberSet), (Spreads Spreads, Pool? Skipped)> _fromBelow = [];
    private readonly Dictionary<(Pool, MemberSet), Spreads> _fromAbove = [];

    /// <param name="capacity">By physical element: what the link carries now.</param>
    public BundleCapacities(PoolTree tree, long[] capacity, Reach reach, long workLimit)
    {
        (_capacity, _reach) = (capacity, reach);
        _spreadLimit = (int)Math.Max(1, workLimit / capacity.Length / reach.MostReaches);
        _least = Array.ConvertAll(tree.Pools, pool => Carries(pool) ? (double)SumOf(pool.Uplinks) : 0);
        foreach (var pool in tree.SwitchPools)
        {
            var exits = reach.WorkingMembersOf(pool);
            foreach (var server in TellingChildren(pool).Where(child => child.IsServer && !exits.IsEmpty))
            {
                Descend(server, exits: null, exits, into: null);
            }
        }
    }

    /// <summary>The capacity of the bundle above a server or pool.</summary>
    public long Above(Pool pool) => Math.Min((long)Math.Min(_least[pool.Index] * Slack, Limits.Amount), SumOf(pool.Uplinks));

    private long SumOf(Cable[] cables)
    {
        var sum = 0L;
        foreach (var cable in cables)
        {
            sum += _capacity[cable.Link];
        }

        return sum;
    }

    private bool Carries(Pool pool) => !_reach.IsClosed(pool) && !_reach.IsIsolated(pool);

    // Under a lone switch a server's cables keep their whole sum, and two servers make every kind of traffic that more would.
    private IEnumerable<Pool> TellingChildren(Pool pool)
    {
        var servers = 0;
        return pool.Children.Where(child => Carries(child) && (!child.IsServer || pool.Members.Length > 1 || ++servers <= 2));
    }

    // Follows all traffic from outside a pool down its bundle, to a server that its exits lead to.
    private void Descend(Pool pool, MemberSet? exits, MemberSet exitsAbove, Spreads? into)
    {
        var parent = pool.Parent!;
        var arriving = FromBelow(parent, exitsAbove, except: pool).Concat(FromAbove(parent, exitsAbove));
        Cross(pool, upward: false, arriving, exits, into);
    }

    private IEnumerable<double[]> FromAbove(Pool pool, MemberSet exits)
    {
        if (!_fromAbove.TryGetValue((pool, exits), out var spreads))
        {
            spreads = _fromAbove[(pool, exits)] = new Spreads(_spreadLimit);
            if (pool.Parent is not null && Carries(pool))
            {
                Descend(pool, exits, _reach.Above(pool, exits), spreads);
            }
        }

        return spreads.Except(null);
    }

    // The child that holds the destination sends nothing through this pool. Its traffic is followed once another destination asks.
    private IEnumerable<double[]> FromBelow(Pool pool, MemberSet exits, Pool? except)
    {
        if (!_fromBelow.TryGetValue((pool, exits), out var known))
        {
            known = _fromBelow[(pool, exits)] = (new Spreads(_spreadLimit), except);
            foreach (var child in TellingChildren(pool).Where(child => child != except))
            {
                Ascend(child, exits, known.Spreads);
            }
        }
        else if (known.Skipped is { } skipped && skipped != except)
        {
            _fromBelow[(pool, exits)] = (known.Spreads, null);
            Ascend(skipped, exits, known.Spreads);
        }

        return known.Spreads.Except(except);
    }

    private void Ascend(Pool pool, MemberSet exitsAbove, Spreads into)
    {
        var leaving = pool.IsServer ? WholeTraffic : FromBelow(pool, _reach.Below(pool, exitsAbove), except: null);
        Cross(pool, upward: true, leaving, exitsAbove, into);
    }

    // Takes spreads over the bundle above a pool, to the exits on its far side, and lowers its capacity to what they allow.
    private void Cross(Pool pool, bool upward, IEnumerable<double[]> spreads, MemberSet? exits, Spreads? into)
    {
        var (near, far) = upward ? (pool, pool.Parent!) : (pool.Parent!, pool);
        var onward = new double[near.Members.Length];
        var choices = new List<(int From, int To, double Capacity)>(pool.Uplinks.Length);
        foreach (var (link, lower, upper) in pool.Uplinks)
        {
            var (from, to) = upward ? (lower, upper) : (upper, lower);
            if (_capacity[link] > 0 && exits?.Contains(to) != false)
            {
                choices.Add((from, to, _capacity[link]));
                onward[from] += _capacity[link];
            }
        }

        foreach (var spread in spreads)
        {
            var (next, least) = (new double[far.Members.Length], _least[pool.Index]);
            foreach (var (from, to, capacity) in choices)
            {
                // An envelope's shares can add up to more than the whole.
                var share = Math.Min(spread[from], 1);
                next[to] += share * capacity / onward[from];
                least = share * least > onward[from] ? onward[from] / share : least;
            }

            _least[pool.Index] = least;
            into?.Add(next, upward ? pool : null);
        }
    }
}
