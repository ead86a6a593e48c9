using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>Amounts on a server and its own links: its first link, and all the others pooled. Pooling can only loosen a bound.</summary>
internal readonly record struct ServerRoom(long Compute, long FirstLink, long OtherLinks)
{
    public static ServerRoom operator -(ServerRoom left, ServerRoom right) =>
        new(left.Compute - right.Compute, left.FirstLink - right.FirstLink, left.OtherLinks - right.OtherLinks);

    public static ServerRoom Of(int server, int[] links, ReadOnlySpan<long> room)
    {
        var others = 0L;
        for (var index = 1; index < links.Length; index++)
        {
            others += room[links[index]];
        }

        return new(room[server], links.Length > 0 ? room[links[0]] : 0, others);
    }

    public bool Holds(ServerRoom load) => load.Compute <= Compute && load.FirstLink <= FirstLink && load.OtherLinks <= OtherLinks;
}

/// <summary>
/// What one cluster needs of one server. A VM away from the logical switch needs its compute and one lane. The server with
/// the switch needs the compute of its own VMs, and a lane for each of the others.
/// </summary>
internal readonly record struct Share(long Compute, long Bandwidth, int Lanes)
{
    public static Share OfRemoteVm(Shape shape) => new(shape.Compute, shape.Bandwidth, 1);

    public static Share OfSwitch(Shape shape, int localVms) =>
        new(localVms * shape.Compute, localVms < shape.Vms ? shape.Bandwidth : 0, shape.Vms - localVms);

    /// <summary>Each way to spread its lanes that fits.</summary>
    public IEnumerable<ServerRoom> LoadsWithin(ServerRoom room)
    {
        for (var first = 0; first <= Lanes && first * Bandwidth <= room.FirstLink; first++)
        {
            if (new ServerRoom(Compute, first * Bandwidth, (Lanes - first) * Bandwidth) is var load && room.Holds(load))
            {
                yield return load;
            }
        }
    }
}

/// <summary>The servers that have the same capacities, their links' included.</summary>
internal sealed record ServerKind(ServerRoom Capacity, int Count)
{
    /// <summary>How many different amounts of room such a server can have left.</summary>
    public double States => (Capacity.Compute + 1.0) * (Capacity.FirstLink + 1.0) * (Capacity.OtherLinks + 1.0);

    public static ServerKind[] Of(Topology topology)
    {
        var links = Incidence.Of(topology);
        long[] capacities = [.. Enumerable.Range(0, topology.ElementCount).Select(topology.CapacityOf)];
        return
        [
            .. Enumerable.Range(0, topology.Nodes.Count).Where(node => capacities[node] > 0)
                .CountBy(server => ServerRoom.Of(server, links[server], capacities))
                .Select(kind => new ServerKind(kind.Key, kind.Value)),
        ];
    }
}
