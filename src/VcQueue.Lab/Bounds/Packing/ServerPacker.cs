using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>
/// Values the room on each server together with its links, by the server relaxation. The oracle's prices are linear and cannot
/// say what a server with the switch costs, so that server is chosen first and costs nothing.
/// </summary>
internal sealed class ServerPacker : ElementPacker
{
    private const double HubNoise = 0.1;

    private readonly ServerTariff _tariff;
    private readonly SeededRandom _random;
    private readonly Server[] _servers;
    private readonly Server[][] _ownersOf;
    private readonly int[] _fabric;

    public ServerPacker(Topology topology, Tariff network, ServerTariff tariff, SeededRandom random)
        : base(topology, network)
    {
        (_tariff, _random) = (tariff, random);
        var touching = Incidence.Of(topology);
        var knapsacks = tariff.Kinds.Zip(tariff.Knapsacks).ToDictionary(kind => kind.First.Capacity, kind => kind.Second);
        _servers =
        [
            .. from node in Enumerable.Range(0, topology.Nodes.Count)
               where topology.CapacityOf(node) > 0
               let capacity = ServerRoom.Of(node, touching[node], Room)
               select new Server(node, touching[node], knapsacks[capacity], knapsacks[capacity].WorthOf(capacity)),
        ];
        var owners = _servers.SelectMany(server => server.Links.Append(server.Node), (server, element) => (server, element))
            .ToLookup(owned => owned.element, owned => owned.server);
        _ownersOf = [.. Enumerable.Range(0, topology.ElementCount).Select(element => owners[element].ToArray())];
        _fabric = [.. Enumerable.Range(topology.Nodes.Count, topology.Links.Count).Where(link => !owners.Contains(link))];
    }

    protected override void PriceFor(Shape shape)
    {
        foreach (var link in _fabric)
        {
            PricePieces(link, shape.Bandwidth);
        }

        var remotePrice = _tariff.PriceOf(Share.OfRemoteVm(shape));
        (Server? Server, int LocalVms, double Price) hub = (null, 0, shape.Vms * remotePrice * (1 + (HubNoise * _random.NextDouble())));
        foreach (var server in _servers)
        {
            var room = ServerRoom.Of(server.Node, server.Links, Room);
            PriceRemote(server, room, shape);
            for (var local = 1; local <= shape.Vms && local * shape.Compute <= room.Compute; local++)
            {
                var price = server.LossOf(room, Share.OfSwitch(shape, local)) + (local < shape.Vms ? (shape.Vms - local) * remotePrice : 0);
                price *= price <= hub.Price ? 1 + (HubNoise * _random.NextDouble()) : 1;
                if (double.IsFinite(price) && (price < hub.Price || (price == hub.Price && local > hub.LocalVms)))
                {
                    hub = (server, local, price);
                }
            }
        }

        if (hub.Server is not null)
        {
            Show(hub.Server.Node, hub.LocalVms * shape.Compute, shape.Compute, 0);
            Array.ForEach(hub.Server.Links, link => Show(link, Room[link], shape.Bandwidth, 0));
        }
    }

    protected override double WorthAt(int element)
    {
        var worth = _ownersOf[element].Length == 0 ? base.WorthAt(element) : 0;
        foreach (var server in _ownersOf[element])
        {
            worth += server.WorthOf(ServerRoom.Of(server.Node, server.Links, Room));
        }

        return worth;
    }

    // A VM pays its server and one link. A lane costs at least its part of the server's worth, or paths
    // that only pass through would use up the links of idle servers.
    private void PriceRemote(Server server, ServerRoom room, Shape shape)
    {
        var (_, bandwidth, compute) = shape;
        var worth = server.WorthOf(room);
        var (lanes, vmPrice) = (0L, double.PositiveInfinity);
        for (var index = 0; index < server.Links.Length; index++)
        {
            var (link, lanePrice) = (server.Links[index], 0.0);
            if (Room[link] >= bandwidth)
            {
                var rest = room - (index == 0 ? new ServerRoom(0, bandwidth, 0) : new ServerRoom(0, 0, bandwidth));
                lanePrice = Math.Max(worth - server.WorthOf(rest), worth * bandwidth / (room.FirstLink + room.OtherLinks));
                lanes += Room[link] / bandwidth;
                var loss = room.Compute < compute ? 0 : worth - server.WorthOf(rest - new ServerRoom(compute, 0, 0));
                vmPrice = Math.Min(vmPrice, loss - lanePrice);
            }

            Show(link, Room[link], bandwidth, lanePrice);
        }

        Show(server.Node, Math.Min(room.Compute, lanes * compute), compute, vmPrice);
    }

    private sealed record Server(int Node, int[] Links, ServerKnapsack Knapsack, double WorthWhenEmpty)
    {
        public double WorthOf(ServerRoom room) =>
            Knapsack.WorthOf(room) is > 0 and var worth ? worth * (1 - BestFit + (BestFit * worth / WorthWhenEmpty)) : 0;

        public double LossOf(ServerRoom room, Share share)
        {
            var left = double.NegativeInfinity;
            for (var first = 0; first <= share.Lanes && first * share.Bandwidth <= room.FirstLink; first++)
            {
                var load = new ServerRoom(share.Compute, first * share.Bandwidth, (share.Lanes - first) * share.Bandwidth);
                left = room.Holds(load) ? Math.Max(left, WorthOf(room - load)) : left;
            }

            return WorthOf(room) - left;
        }
    }
}
