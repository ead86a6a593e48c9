using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>
/// Everything that a substrate's events add up to. <see cref="Apply"/> is the only way it changes, for a fresh decision
/// and for a recorded one alike, so recovery cannot drift from the run that it recovers.
/// </summary>
internal sealed class SubstrateState
{
    private readonly Topology _original;
    private readonly EngineOptions _options;
    private Topology? _current;

    public SubstrateState(Topology topology, EngineOptions options, EngineSnapshot? snapshot)
    {
        (_original, _options) = (topology, options);
        Load(snapshot ?? EngineSnapshot.Empty(options));
    }

    public Market Market { get; private set; }

    public ClusterBook Clusters { get; private set; }

    public Tally Tally { get; private set; }

    public long Sequence { get; private set; }

    public double Time { get; private set; }

    public Topology Topology => _current ??= Hardware.WithCapacities(Market.Ledger);

    public void Apply(SubstrateEvent happened, double time)
    {
        if (happened.Sequence != Sequence + 1)
        {
            throw new InvalidDataException($"Event {happened.Sequence} does not follow event {Sequence}.");
        }

        (Sequence, Time, Tally) = (happened.Sequence, time, Tally.After(happened));
        switch (happened)
        {
            case Decision decision:
                Record(decision, time);
                break;
            case Released { Cause: ReleaseCause.Requested } released:
                Market.Policy.Released(Remove(released.RequestId));
                break;
            case Released released:
                Remove(released.RequestId);
                break;
            case Evicted evicted:
                Remove(evicted.RequestId);
                break;
            case Moved moved:
                Place(Remove(moved.RequestId) with { Moved = moved });
                break;
            case SubstrateChanged change:
                Change(change);
                break;
        }
    }

    /// <summary>The clusters with a VM or a path on the element, highest benefit first, then oldest first.</summary>
    public List<LiveCluster> ClustersOn(int element)
    {
        var graph = Market.Ledger.Graph;
        return [.. Clusters.Using(Touches).OrderByDescending(cluster => cluster.Accepted.Benefit)
            .ThenBy(cluster => cluster.Accepted.Sequence)];

        bool Touches(Footprint footprint)
        {
            foreach (var (used, _) in footprint.Loads)
            {
                if (used == element || (!graph.IsNode(used) && graph.EndsOf(used) is var (from, to) && (from == element || to == element)))
                {
                    return true;
                }
            }

            return false;
        }
    }

    public int? FindElement(string? node, string? link) =>
        node is not null ? Market.Ledger.Graph.FindNode(node) : link is not null ? Market.Ledger.Graph.FindLink(link) : null;

    public EngineSnapshot Snapshot() => new(
        Sequence,
        Time,
        _options.Algorithm.Name,
        Market.Alpha,
        Tally,
        Hardware.ChangesSince(_original, Topology, Market.Ledger),
        [.. Clusters.All],
        Market.Policy.Save());

    [System.Diagnostics.CodeAnalysis.MemberNotNull(nameof(Market), nameof(Clusters))]
    private void Load(EngineSnapshot snapshot)
    {
        (Sequence, Time, Tally) = (snapshot.Sequence, snapshot.Time, snapshot.Tally);
        _current = Hardware.Extend(_original, snapshot.Hardware.Nodes, snapshot.Hardware.Links);
        Market = new Market(_current, _options, _options.MaxBenefit ?? snapshot.Alpha);
        Clusters = new ClusterBook();
        foreach (var cluster in snapshot.Clusters)
        {
            Place(cluster);
        }

        Hardware.RestoreClosures(snapshot.Hardware, Market.Ledger);
        Market.RefreshAll();
        if (snapshot.Algorithm == _options.Algorithm.Name)
        {
            Market.Policy.Load(snapshot.PolicyState);
        }
    }

    private void Record(Decision decision, double time)
    {
        Market.SetAlpha(Math.Max(Market.Alpha, _options.Capped(decision.Benefit)));
        var cluster = decision is Accepted accepted ? new LiveCluster(accepted, null, time + accepted.DurationSeconds) : null;
        var footprint = cluster is null ? null : FootprintOf(cluster);
        Market.Policy.Learn(decision, footprint, Clusters, time);
        if (cluster is not null)
        {
            Place(cluster, footprint);
        }
    }

    private Footprint FootprintOf(LiveCluster cluster) => Footprint.Of(Market.Ledger.Graph, cluster.Embedding, cluster.Accepted.Compute);

    private void Place(LiveCluster cluster, Footprint? footprint = null)
    {
        footprint ??= FootprintOf(cluster);
        if (Clusters.Find(cluster.Id) is not null)
        {
            throw new InvalidDataException($"Event {cluster.PlacedSequence} books '{cluster.Id}', which is live already.");
        }

        Clusters.Add(cluster, footprint);
        Market.Place(footprint);
        Tally = Tally with { LargestFootprint = Math.Max(Tally.LargestFootprint, (double)footprint.NodeLoad + footprint.LinkLoad) };
    }

    private LiveCluster Remove(string id)
    {
        var (cluster, footprint) = Clusters.Remove(id);
        if (footprint is not null)
        {
            Market.Lift(footprint);
        }

        return cluster;
    }

    private void Change(SubstrateChanged change)
    {
        if (change.Change == ChangeKind.Extend)
        {
            Extend(change.Nodes ?? [], change.Links ?? []);
            return;
        }

        var element = FindElement(change.Node, change.Link)
            ?? throw new InvalidDataException($"Event {change.Sequence} changes '{change.Node ?? change.Link}', which does not exist.");
        if (change is { Change: ChangeKind.SetCapacity, Capacity: { } capacity })
        {
            Market.SetCapacity(element, capacity);
            _current = null;
            return;
        }

        Market.SetDrained(element, drained: change.Change != ChangeKind.Undrain);
        if (change.Change == ChangeKind.Fail)
        {
            // All of them give their load back at once, so that the first to be moved has the most room.
            foreach (var cluster in ClustersOn(element))
            {
                Clusters.Add(Remove(cluster.Id), footprint: null);
            }
        }
    }

    // New nodes shift the links' element numbers, so everything is built again from a snapshot of itself.
    private void Extend(IReadOnlyList<Node> nodes, IReadOnlyList<Link> links)
    {
        var extended = Hardware.Extend(Topology, nodes, links);
        Hardware.SqueezeShrunk(extended, Market.Ledger);
        Load(Snapshot() with { Hardware = Hardware.ChangesSince(_original, extended, Market.Ledger) });
    }
}
