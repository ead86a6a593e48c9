namespace VcQueue.Core.Tests.Fabrics;

/// <summary>Equal-cost routing over the cables that work, pair by pair. It knows nothing of pools.</summary>
internal sealed class PhysicalRouting(Topology topology, Func<int, long> capacityOf)
{
    private readonly ILookup<int, (int Link, int To)> _cables = Enumerable.Range(topology.Nodes.Count, topology.Links.Count)
        .Where(link => capacityOf(link) > 0)
        .SelectMany(link => topology.EndsOf(link) is var (a, b)
            ? new[] { (Link: link, From: a, To: b), (Link: link, From: b, To: a) }
            : [])
        .ToLookup(channel => channel.From, channel => (channel.Link, channel.To));

    private readonly Dictionary<int, Dictionary<int, int>> _hops = [];

    public bool Connects(int source, int target) => HopsTo(target).ContainsKey(source);

    /// <summary>The share of the traffic from one server to another on each link, by the node that it leaves.</summary>
    public Dictionary<(int Link, int From), double> Shares(int source, int target)
    {
        var hops = HopsTo(target);
        Dictionary<(int, int), double> shares = [];
        Dictionary<int, double> front = new() { [source] = 1 };
        while (!front.ContainsKey(target))
        {
            Dictionary<int, double> next = [];
            foreach (var (node, share) in front)
            {
                var onward = _cables[node]
                    .Where(cable => Forwards(cable.To, target) && hops.GetValueOrDefault(cable.To, -1) == hops[node] - 1);
                foreach (var (link, to) in onward)
                {
                    shares[(link, node)] = share * capacityOf(link) / onward.Sum(cable => capacityOf(cable.Link));
                    next[to] = next.GetValueOrDefault(to) + shares[(link, node)];
                }
            }

            front = next.Count > 0 ? next : throw new InvalidOperationException($"Node {source} cannot reach node {target}.");
        }

        return shares;
    }

    private bool Forwards(int node, int target) => node == target || topology.CapacityOf(node) == 0;

    private Dictionary<int, int> HopsTo(int target)
    {
        if (!_hops.TryGetValue(target, out var hops))
        {
            hops = _hops[target] = new() { [target] = 0 };
            for (Queue<int> queue = new([target]); queue.TryDequeue(out var node);)
            {
                foreach (var (_, to) in _cables[node])
                {
                    if (hops.TryAdd(to, hops[node] + 1) && Forwards(to, target))
                    {
                        queue.Enqueue(to);
                    }
                }
            }
        }

        return hops;
    }
}
