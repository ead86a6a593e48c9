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

    internal Shape Shape => new(Accepted.Vms, Accepted.Bandwidth, Accepted.Compute);

    internal long PlacedSequence => Moved?.Sequence ?? Accepted.Sequence;
}

/// <summary>The live clusters, by id and by expiry, each with the load it holds unless it is waiting to be moved.</summary>
internal sealed class ClusterBook
{
    private readonly Dictionary<string, (LiveCluster Cluster, Footprint? Footprint)> _byId = [];
    private readonly SortedSet<LiveCluster> _byExpiry = new(Comparer<LiveCluster>.Create(
        static (left, right) => (left.ExpiresAt, left.Accepted.Sequence).CompareTo((right.ExpiresAt, right.Accepted.Sequence))));

    public int Count => _byId.Count;

    /// <summary>How many have a duration.</summary>
    public int TimedCount => _byExpiry.Count;

    public LiveCluster? NextToExpire => _byExpiry.Min;

    /// <summary>Oldest placement first, which is the order that multiplicative prices fold in.</summary>
    public IEnumerable<LiveCluster> All => _byId.Values.Select(held => held.Cluster).OrderBy(cluster => cluster.PlacedSequence);

    public LiveCluster? Find(string id) => _byId.GetValueOrDefault(id).Cluster;

    public IEnumerable<LiveCluster> Using(Func<Footprint, bool> matches) =>
        _byId.Values.Where(held => held.Footprint is { } footprint && matches(footprint)).Select(held => held.Cluster);

    public void Add(LiveCluster cluster, Footprint? footprint)
    {
        _byId.Add(cluster.Id, (cluster, footprint));
        if (cluster.ExpiresAt is not null)
        {
            _byExpiry.Add(cluster);
        }
    }

    public (LiveCluster Cluster, Footprint? Footprint) Remove(string id)
    {
        if (!_byId.Remove(id, out var held))
        {
            throw new InvalidDataException($"An event ends or moves '{id}', which is not a live cluster.");
        }

        _byExpiry.Remove(held.Cluster);
        return held;
    }
}
