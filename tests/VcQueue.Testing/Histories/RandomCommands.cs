using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Testing;

/// <summary>A seeded stream of every command, sized to a topology. It follows the events, so that most commands name what exists.</summary>
/// <param name="live">Kept up to date by whoever carries the commands out.</param>
public sealed class RandomCommands(Topology topology, Bookkeeper live, Random random)
{
    private readonly Node[] _servers = [.. topology.Nodes.Where(node => node.Capacity > 0)];
    private readonly Queue<Undrain> _repairs = [];

    /// <summary>How many commands in 1,000 change the hardware.</summary>
    public int HardwareRate { get; init; } = 8;

    /// <summary>How long clusters stay; by default until they are released.</summary>
    public double? Seconds { get; init; }

    /// <param name="index">Makes its ids unique.</param>
    public Command Next(int index) => random.Next(1000) < HardwareRate ? Hardware($"c{index}") : random.Next(100) switch
    {
        < 1 => new SetQuota($"c{index}", Tenant(), new Dictionary<string, long> { ["vms"] = random.Next(_servers.Length) }),
        < 5 => Dress(new AdoptCluster($"r{index}", [new(Pick(_servers).Id, 1), new(Pick(_servers).Id, 1)], 0, 0, 0)),
        < 15 when live.Live.Count > 0 && Pick(live.Live) is var id =>
            new ResizeCluster($"c{index}", id, Math.Max(1, live.VmsOf(id) + random.Next(-2, 3)), Seconds, random.Next(1, 500)),
        < 55 when live.Live.Count > _servers.Length * 5 / 4 => new ReleaseCluster(Pick(live.Live)),
        _ => Dress(new RequestCluster($"r{index}", random.Next(1, 7), 0, 0, 0)),
    };

    private Command Hardware(string id)
    {
        if (_repairs.Count >= 2)
        {
            return _repairs.Dequeue() with { CommandId = id };
        }

        if (random.Next(8) == 0)
        {
            var like = Pick(_servers);
            var cables = topology.Links.Where(link => link.Source == like.Id || link.Target == like.Id).Select(link => new Link(
                $"{id}-{link.Id}", $"{id}-server", link.Source == like.Id ? link.Target : link.Source, link.Capacity));
            return new Extend(id, [like with { Id = $"{id}-server" }], [.. cables]);
        }

        string[] nodes = [.. new[] { Pick(topology.Nodes).Id, Pick(_servers).Id }.Distinct().Take(random.Next(1, 3))];
        string[] links = random.Next(2) == 0 ? [Pick(topology.Links).Id] : [];
        _repairs.Enqueue(new Undrain(id) { Nodes = nodes, Links = links });
        return random.Next(5) == 0
            ? new Drain(id) { Nodes = nodes, Links = links }
            : new Fail(id) { Nodes = nodes, Links = links, DryRun = random.Next(6) == 0 };
    }

    private ClusterDemand Dress(ClusterDemand demand)
    {
        var server = _servers[0];
        var needs = server.Resources?.ToDictionary(
            stock => stock.Key,
            stock => server.Devices?.GetValueOrDefault(stock.Key) is > 0 and var devices
                ? stock.Value / devices / Pick([1, 2, 4, 4, 10])
                : stock.Value / random.Next(4, 20));
        var label = server.Labels?.Keys.First();
        return demand with
        {
            Bandwidth = 1 + random.NextInt64(topology.Links[0].Capacity * 3 / 10),
            Compute = 1 + random.NextInt64(server.Capacity * 4 / 10),
            Benefit = random.Next(1, 1000),
            DurationSeconds = Seconds * (0.1 + random.NextDouble()),
            Tenant = random.Next(3) == 0 ? Tenant() : null,
            Resources = needs,
            Spread = label is not null && random.Next(8) == 0 ? new SpreadRule(label, 3) : null,
        };
    }

    private string Tenant() => Pick(["a", "b"]);

    private T Pick<T>(IReadOnlyCollection<T> items) => items.ElementAt(random.Next(items.Count));
}
