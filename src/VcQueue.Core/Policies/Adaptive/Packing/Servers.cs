namespace VcQueue.Core;

/// <summary>
/// The room on each open server and its links, and how much of it the wanted VMs can use. All of it follows from the
/// ledger and the profile: the totals are whole numbers, so they do not depend on the order of the changes.
/// </summary>
internal sealed class Servers
{
    private readonly Ledger _ledger;
    private readonly int[][] _linksOf;
    private readonly Server[] _servers;
    private readonly (long Compute, long Bandwidth)[] _taken;
    private readonly List<int> _touched = [];
    private VmProfile _profile = VmProfile.Any;
    private Totals _capacity;
    private Totals _free;
    private Totals _usable;
    private long _widest;
    private int _count;

    public Servers(Ledger ledger)
    {
        var (graph, nodes) = (ledger.Graph, ledger.Graph.Nodes.Count);
        var links = Enumerable.Range(nodes, graph.Links.Count)
            .SelectMany(link => new[] { (Node: graph.EndsOf(link).Source, Link: link), (Node: graph.EndsOf(link).Target, Link: link) })
            .ToLookup(end => end.Node, end => end.Link);
        _ledger = ledger;
        _linksOf = [.. Enumerable.Range(0, nodes).Select(node => links[node].ToArray())];
        _servers = new Server[nodes];
        _taken = new (long, long)[nodes];
    }

    public Resources Capacity => _capacity.Amount;

    public Resources Held => _capacity.Amount - _free.Amount;

    public Resources Usable => _usable.Amount;

    /// <summary>The mean server, empty.</summary>
    public ServerRoom Typical => _count == 0 ? default : new(_capacity.Compute / _count, _capacity.Bandwidth / _count, _widest / _count);

    /// <summary>The share of the capacity that is held or stranded.</summary>
    public double Fill(Resources weights) => Capacity.Weighed(weights) is > 0 and var whole ? 1 - (Usable.Weighed(weights) / whole) : 1;

    public ServerRoom RoomOf(int node) => _servers[node].Room;

    public Resources UsableOn(int node) => _servers[node].Usable;

    public void Follow(VmProfile profile)
    {
        if (!profile.SameAs(_profile))
        {
            _profile = profile;
            for (var node = 0; node < _servers.Length; node++)
            {
                if (_servers[node].Room.Compute > 0)
                {
                    Store(node, _servers[node].Capacity, _servers[node].Room);
                }
            }
        }
    }

    public void Changed(int element)
    {
        if (_ledger.Graph.IsNode(element))
        {
            Read(element);
        }
        else
        {
            var (source, target) = _ledger.Graph.EndsOf(element);
            Read(source);
            Read(target);
        }
    }

    /// <summary>What a footprint would put on the servers and their links, and the usable room it would take or strand.</summary>
    public (Resources Load, Resources Spent) Effect(Footprint footprint)
    {
        foreach (var (element, load) in footprint.Loads)
        {
            if (_ledger.Graph.IsNode(element))
            {
                Take(element, load, 0);
            }
            else
            {
                var (source, target) = _ledger.Graph.EndsOf(element);
                Take(source, 0, load);
                Take(target, 0, load);
            }
        }

        Resources total = default, spent = default;
        foreach (var node in _touched)
        {
            var (compute, bandwidth) = _taken[node];
            total += new Resources(compute, bandwidth);
            spent += _servers[node].Usable - UsableOf(_servers[node].Room.Less(compute, bandwidth));
            _taken[node] = default;
        }

        _touched.Clear();
        return (total, spent);
    }

    private void Take(int node, long compute, long bandwidth)
    {
        if (_servers[node].Capacity.Compute > 0)
        {
            if (_taken[node] == default)
            {
                _touched.Add(node);
            }

            _taken[node] = (_taken[node].Compute + compute, _taken[node].Bandwidth + bandwidth);
        }
    }

    private void Read(int node)
    {
        if (_ledger.Capacity(node) > 0 && _ledger.IsOpen(node))
        {
            ServerRoom capacity = new(_ledger.Capacity(node), 0, 0), room = new(Left(node), 0, 0);
            foreach (var link in _linksOf[node])
            {
                if (_ledger.IsOpen(link))
                {
                    (capacity, room) = (capacity.WithLink(_ledger.Capacity(link)), room.WithLink(Left(link)));
                }
            }

            Store(node, capacity, room);
        }
        else if (_servers[node].Capacity.Compute > 0)
        {
            Store(node, default, default);
        }
    }

    private long Left(int element) => Math.Max(0, _ledger.Capacity(element) - _ledger.Load(element));

    private Resources UsableOf(ServerRoom room) => room.Compute > 0 ? _profile.Usable(room) : default;

    private void Store(int node, ServerRoom capacity, ServerRoom room)
    {
        Count(_servers[node], -1);
        Count(_servers[node] = new Server(capacity, room, UsableOf(room)), 1);
    }

    private void Count(in Server server, int sign)
    {
        _capacity.Add(sign * server.Capacity.Compute, sign * server.Capacity.Bandwidth);
        _free.Add(sign * server.Room.Compute, sign * server.Room.Bandwidth);
        _usable.Add(sign * (long)(server.Usable.Compute + 0.5), sign * (long)(server.Usable.Bandwidth + 0.5));
        _widest += sign * server.Capacity.Widest;
        _count += server.Capacity.Compute > 0 ? sign : 0;
    }

    private readonly record struct Server(ServerRoom Capacity, ServerRoom Room, Resources Usable);

    private record struct Totals(long Compute, long Bandwidth)
    {
        public readonly Resources Amount => new(Compute, Bandwidth);

        public void Add(long compute, long bandwidth) => (Compute, Bandwidth) = (Compute + compute, Bandwidth + bandwidth);
    }
}
