using System.Diagnostics.CodeAnalysis;
using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>
/// Everything that a substrate's events add up to. <see cref="Apply"/> is how it changes, for a fresh decision and for a
/// recorded one alike, so recovery cannot drift from the run that it recovers.
/// </summary>
internal sealed class SubstrateState
{
    private readonly Topology _original;

    public SubstrateState(Topology topology, EngineOptions options, EngineSnapshot? snapshot)
    {
        (_original, Options) = (topology, options);
        snapshot ??= EngineSnapshot.AtStart(topology, options);
        Load(snapshot, snapshot.Hardware.ApplyTo(topology, options));
    }

    private SubstrateState(SubstrateState before, Hardware hardware)
    {
        (_original, Options, Work) = (before._original, before.Options, before.Work);
        Load(before.Snapshot(), hardware);
    }

    public EngineOptions Options { get; }

    /// <summary>The work of the command in hand, over all its searches.</summary>
    public WorkMeter Work { get; } = new();

    public Hardware Hardware { get; private set; }

    public Occupancy Occupancy { get; private set; }

    public Ledger Ledger => Occupancy.Ledger;

    public Policy Policy => Occupancy.Policy;

    public EmptySubstrate Empty { get; private set; }

    public ClusterBook Clusters { get; private set; }

    /// <summary>Clusters whose paths the graph or the routing no longer allows. Until they move, only their VMs are booked.</summary>
    public IReadOnlyList<Booking> Unrouted { get; private set; } = [];

    public Quotas Quotas { get; private set; }

    public Tally Tally { get; private set; }

    public double Alpha { get; private set; }

    public long Sequence { get; private set; }

    public double Time { get; private set; }

    /// <exception cref="FieldException">It is not live.</exception>
    public Booking Live(string id) => Clusters.Find(id)
        ?? throw new FieldException(RefusalReason.UnknownRequest, $"'{id}' is no live cluster: it was never accepted, or has ended.");

    /// <exception cref="FieldException">It is live.</exception>
    public void RequireNotLive(string id)
    {
        if (Clusters.Find(id) is not null)
        {
            throw new FieldException(RefusalReason.Conflict, $"'requestId' is '{id}', which is a live cluster already.");
        }
    }

    /// <summary>α once a request with this benefit has come, whatever becomes of it.</summary>
    public double AlphaAfter(double benefit) => Math.Max(Alpha, Options.Capped(benefit));

    /// <summary>A second state, with the same clusters on other hardware.</summary>
    public SubstrateState On(Hardware hardware) => new(this, hardware);

    public void Apply(SubstrateEvent happened, double time)
    {
        if (happened.Sequence != Sequence + 1)
        {
            throw new InvalidDataException($"Event {happened.Sequence} does not follow event {Sequence}.");
        }

        (Sequence, Time, Tally) = (happened.Sequence, time, Tally.After(happened));
        switch (happened)
        {
            case Refused or Rejected { Reason: RejectionReason.OverQuota } or ResizeRejected { Reason: RejectionReason.OverQuota }:
                break;
            case Decision decision:
                Record(decision, time);
                break;
            case Released { Cause: ReleaseCause.Requested } released:
                var ended = Remove(released.RequestId);
                Policy.Learning?.Released(ended);
                break;
            case Released released:
                Remove(released.RequestId);
                break;
            case Evicted evicted:
                Remove(evicted.RequestId);
                break;
            case Moved moved:
                Amend(moved);
                break;
            case Resized resized:
                var renewedTo = time + resized.DurationSeconds;
                Rebook(resized.RequestId, was => was with { Resized = resized, Moved = null, ExpiresAt = renewedTo ?? was.ExpiresAt });
                Alpha = AlphaAfter(resized.Benefit);
                break;
            case ResizeRejected rejected:
                Alpha = AlphaAfter(rejected.Benefit);
                break;
            case SubstrateChanged change:
                Change(Hardware.After(change));
                break;
            case QuotaChanged quota:
                Quotas.Set(quota);
                break;
            default:
                throw new NotSupportedException($"The state has no case for '{happened.Type}'.");
        }
    }

    /// <summary>Gives a cluster a new embedding. Only a change of routing, which has no events, calls this from outside.</summary>
    public void Amend(Moved moved) => Rebook(moved.RequestId, was => was with { Moved = moved });

    public EngineSnapshot Snapshot() => new(
        Sequence,
        Time,
        Options.Algorithm.Name,
        Alpha,
        Tally,
        HardwareChanges.Since(_original, Hardware, Ledger),
        [.. Clusters.All.Select(booking => booking.Cluster).OrderBy(cluster => cluster.PlacedSequence)],
        Policy.Learning?.Save() ?? [])
    {
        Quotas = [.. Quotas.All],
    };

    [MemberNotNull(nameof(Hardware), nameof(Occupancy), nameof(Empty), nameof(Clusters), nameof(Quotas))]
    private void Load(EngineSnapshot snapshot, Hardware hardware)
    {
        (Sequence, Time, Tally, Alpha) = (snapshot.Sequence, snapshot.Time, snapshot.Tally, Options.MaxBenefit ?? snapshot.Alpha);
        var ledger = new Ledger(hardware.Wiring, hardware.Conditions);
        Occupancy = new Occupancy(ledger, Options.Algorithm.CreatePolicy(ledger, Options), hardware.Forwards, Work);
        (Hardware, Empty, Clusters, Quotas) = (hardware, new EmptySubstrate(hardware, Work), new ClusterBook(), new Quotas());
        foreach (var quota in snapshot.Quotas)
        {
            Quotas.Set(quota);
        }

        List<Booking> unrouted = [];
        foreach (var cluster in snapshot.Clusters)
        {
            var isRouted = Routes.Hold(ledger.Graph, hardware.Forwards, cluster.Embedding);
            var booking = Book(cluster, isRouted ? null : VmGroups.WithoutPaths(VmGroups.Of(cluster.Embedding.Placements)));
            Place(booking);
            if (!isRouted)
            {
                unrouted.Add(booking);
            }
        }

        Unrouted = unrouted;
        Occupancy.Squeeze(snapshot.Hardware.SqueezedIn(ledger.Graph).ToHashSet());
        if (snapshot.Algorithm == Options.Algorithm.Name)
        {
            Policy.Learning?.Load(snapshot.PolicyState);
        }
    }

    private void Record(Decision decision, double time)
    {
        Alpha = AlphaAfter(decision.Benefit);
        var booking = decision is Accepted accepted ? Book(new LiveCluster(accepted, null, time + accepted.DurationSeconds)) : null;
        if (Policy.Learning is { } learning && !decision.Adopted)
        {
            var ask = new Ask(Needs.Of(decision), decision.NoBenefit ? null : Options.Capped(decision.Benefit), decision.DurationSeconds);
            learning.Learn(ask, (decision as Rejected)?.Reason, booking?.Footprint, Clusters, time);
        }

        if (booking is not null)
        {
            Place(booking);
        }
    }

    private Booking Book(LiveCluster cluster, Embedding? held = null) =>
        new(cluster, Footprint.Of(Ledger.Graph, held ?? cluster.Embedding, cluster.Needs, cluster.PlacedSequence));

    private void Place(Booking booking)
    {
        var (cluster, footprint) = booking;
        Clusters.Add(booking);
        Quotas.Count(cluster, 1);
        Occupancy.Place(footprint);
        Tally = Tally with { LargestFootprint = Math.Max(Tally.LargestFootprint, (double)footprint.NodeLoad + footprint.LinkLoad) };
    }

    private LiveCluster Remove(string id)
    {
        var (cluster, footprint) = Clusters.Remove(id);
        Quotas.Count(cluster, -1);
        Occupancy.Lift(footprint);
        return cluster;
    }

    // A squeezed element stays so unless its load is down afterwards. The moment between the two embeddings does not count.
    private void Rebook(string id, Func<LiveCluster, LiveCluster> change)
    {
        var squeezed = Clusters.Find(id) is { } booking ? Ledger.SqueezedUnder(booking.Footprint) : [];
        Place(Book(change(Remove(id))));
        Occupancy.SqueezeAgain(squeezed);
    }

    private void Change(Hardware after)
    {
        if (after.Wiring == Hardware.Wiring)
        {
            Occupancy.Follow(after.Conditions);
            Empty.Follow(after);
            Hardware = after;
            return;
        }

        // New nodes shift the links' element numbers, so everything is built again from a snapshot of itself.
        var before = Hardware.Graph;
        Load(Snapshot(), after);
        var shrunk = Enumerable.Range(0, Ledger.Count).Where(element => Ledger.Load(element) > Ledger.Capacity(element)
            && (Ledger.Graph.IsNode(element) ? before.FindNode(Ledger.Graph.IdOf(element)) : before.FindLink(Ledger.Graph.IdOf(element)))
                is { } was && before.CapacityOf(was) > Ledger.Capacity(element));
        Occupancy.Squeeze(Ledger.Squeezed.Concat(shrunk).ToHashSet());
    }
}
