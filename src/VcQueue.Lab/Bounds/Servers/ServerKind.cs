using VcQueue.Core;

namespace VcQueue.Lab;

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
