using System.Runtime.CompilerServices;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>One VM's server, and its links in order from the logical switch.</summary>
internal struct Route
{
    public const int MostHops = 4;

    public int Host;
    public int Hops;
    public Path Links;

    public readonly IEnumerable<int> TowardsSwitch() => ((ReadOnlySpan<int>)Links)[..Hops].ToArray().Reverse();

    [InlineArray(MostHops)]
    internal struct Path
    {
        private int _first;
    }
}

/// <summary>Keeps the room on a substrate, and finds a place near the switch for one VM at a time, at random and very cheaply.</summary>
internal sealed class NearbyRoutes(Topology topology, SeededRandom random)
{
    private const int MostVisits = 256;

    private readonly long[] _room = [.. Enumerable.Range(0, topology.ElementCount).Select(topology.CapacityOf)];

    private readonly (int Link, int Node)[][] _exits = [.. Incidence.Of(topology).Take(topology.Nodes.Count).Select((links, node) =>
        Array.ConvertAll(links, link => (link, topology.EndsOf(link) is var (source, target) && source == node ? target : source)))];

    private int _visitsLeft;

    /// <summary>A node next to the given one, or itself if it has no links.</summary>
    public int Beside(int node) => _exits[node] is [_, ..] exits ? exits[random.Between(0, exits.Length - 1)].Node : node;

    public bool Fits(in Route route, Shape shape)
    {
        var fits = _room[route.Host] >= shape.Compute;
        for (var hop = 0; hop < route.Hops; hop++)
        {
            fits &= _room[route.Links[hop]] >= shape.Bandwidth;
        }

        return fits;
    }

    /// <param name="sign">1 to take the room, −1 to give it back.</param>
    public void Shift(in Route route, Shape shape, int sign)
    {
        _room[route.Host] -= sign * shape.Compute;
        for (var hop = 0; hop < route.Hops; hop++)
        {
            _room[route.Links[hop]] -= sign * shape.Bandwidth;
        }
    }

    /// <summary>Some route that fits and has at most so many hops.</summary>
    public bool TryFind(int position, Shape shape, int hops, out Route route)
    {
        (route, _visitsLeft) = (default, MostVisits);
        return Extend(position, position, shape, hops, ref route);
    }

    private bool Extend(int position, int at, Shape shape, int hopsLeft, ref Route route)
    {
        if (_room[at] >= shape.Compute)
        {
            route.Host = at;
            return true;
        }

        var exits = _exits[at];
        if (--_visitsLeft < 0 || hopsLeft == 0 || exits.Length == 0)
        {
            return false;
        }

        var hop = route.Hops++;
        for (int left = exits.Length, index = (int)random.Between(0, exits.Length - 1); left > 0 && _visitsLeft >= 0; left--, index++)
        {
            var (link, next) = exits[index < exits.Length ? index : index - exits.Length];
            if (_room[link] >= shape.Bandwidth && next != position && !((ReadOnlySpan<int>)route.Links)[..hop].Contains(link))
            {
                route.Links[hop] = link;
                if (Extend(position, next, shape, hopsLeft - 1, ref route))
                {
                    return true;
                }
            }
        }

        route.Hops--;
        return false;
    }
}
