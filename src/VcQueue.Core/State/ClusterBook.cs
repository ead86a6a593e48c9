using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>A cluster that is booked now.</summary>
/// <param name="Accepted">The event that booked it.</param>
/// <param name="Moved">The latest event that moved it, if any did.</param>
/// <param name="ExpiresAt">When its duration runs out, on the engine's clock.</param>
public sealed record LiveCluster(Accepted Accepted, Moved? Moved, double? ExpiresAt)
{
    /// <summary>The latest event that resized it, if any did.</summary>
    public Resized? Resized { get; init; }

    /// <summary>Where it is now.</summary>
    public Embedding Embedding =>
        Moved is { } moved && moved.Sequence >= (Resized?.Sequence ?? 0) ? moved.Embedding : Resized?.Embedding ?? Accepted.Embedding;

    /// <summary>How many VMs it has now.</summary>
    public int Vms => Resized?.Vms ?? Accepted.Vms;

    /// <summary>Whose it is.</summary>
    public string? Tenant => Accepted.Tenant;

    internal string Id => Accepted.RequestId;

    internal long PlacedSequence => Math.Max(Moved?.Sequence ?? 0, Resized?.Sequence ?? Accepted.Sequence);

    /// <summary>What it needs at its present size.</summary>
    internal Needs Needs => Resized is null ? Needs.Of(Accepted) : Needs.Of(Accepted) with { Vms = Vms };
}

/// <summary>A live cluster with the load that it holds.</summary>
internal sealed record Booking(LiveCluster Cluster, Footprint Footprint)
{
    /// <summary>Who is served first when hardware fails: the highest benefit, then the oldest.</summary>
    public (double, long) Priority => (-Cluster.Accepted.Benefit, Cluster.Accepted.Sequence);
}

/// <summary>The live clusters, by id and by expiry.</summary>
internal sealed class ClusterBook
{
    private readonly Dictionary<string, Booking> _byId = [];
    private readonly SortedSet<LiveCluster> _byExpiry = new(Comparer<LiveCluster>.Create(
        static (left, right) => (left.ExpiresAt, left.Accepted.Sequence).CompareTo((right.ExpiresAt, right.Accepted.Sequence))));

    public int Count => _byId.Count;

    /// <summary>How many have a duration.</summary>
    public int TimedCount => _byExpiry.Count;

    public LiveCluster? NextToExpire => _byExpiry.Min;

    /// <summary>In no fixed order.</summary>
    public IReadOnlyCollection<Booking> All => _byId.Values;

    public Booking? Find(string id) => _byId.GetValueOrDefault(id);

    public void Add(Booking booking)
    {
        if (!_byId.TryAdd(booking.Cluster.Id, booking))
        {
            throw new InvalidDataException($"Event {booking.Cluster.PlacedSequence} books '{booking.Cluster.Id}', which is live already.");
        }

        if (booking.Cluster.ExpiresAt is not null)
        {
            _byExpiry.Add(booking.Cluster);
        }
    }

    public Booking Remove(string id)
    {
        if (!_byId.Remove(id, out var booking))
        {
            throw new InvalidDataException($"An event ends or moves '{id}', which is not a live cluster.");
        }

        _byExpiry.Remove(booking.Cluster);
        return booking;
    }
}
