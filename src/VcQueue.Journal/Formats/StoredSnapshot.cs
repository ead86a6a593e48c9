using System.Globalization;
using System.Text.Json.Serialization;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>An engine's state as stored.</summary>
/// <param name="Revision">Which of the substrate's options it was taken under.</param>
internal sealed record StoredSnapshot(
    long Sequence,
    long Revision,
    double Time,
    string Algorithm,
    double Alpha,
    StoredTally Tally,
    StoredNode[] Nodes,
    StoredLink[] Links,
    StoredClosure[] Closed,
    StoredCluster[] Clusters,
    double[] PolicyState)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public QuotaChanged[]? Quotas { get; init; }

    public static StoredSnapshot Of(EngineSnapshot snapshot, long revision) => new(
        snapshot.Sequence,
        revision,
        snapshot.Time,
        snapshot.Algorithm,
        snapshot.Alpha,
        StoredTally.Of(snapshot.Tally),
        [.. snapshot.Hardware.Nodes.Select(StoredNode.Of)],
        [.. snapshot.Hardware.Links.Select(StoredLink.Of)],
        [.. snapshot.Hardware.Closed.Select(StoredClosure.Of)],
        [.. snapshot.Clusters.Select(StoredCluster.Of)],
        [.. snapshot.PolicyState])
    {
        Quotas = snapshot.Quotas.Count == 0 ? null : [.. snapshot.Quotas],
    };

    public EngineSnapshot ToSnapshot() => new(
        Sequence,
        Time,
        Algorithm,
        Alpha,
        Tally.ToTally(),
        new HardwareChanges(
            [.. Nodes.Select(node => node.ToNode())],
            [.. Links.Select(link => link.ToLink())],
            [.. Closed.Select(closure => closure.ToElement())]),
        [.. Clusters.Select(cluster => cluster.ToCluster())],
        PolicyState)
    {
        Quotas = Quotas ?? [],
    };
}

internal sealed record StoredCluster(Accepted Accepted, Moved? Moved, double? ExpiresAt)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Resized? Resized { get; init; }

    public static StoredCluster Of(LiveCluster cluster) =>
        new(cluster.Accepted, cluster.Moved, cluster.ExpiresAt) { Resized = cluster.Resized };

    public LiveCluster ToCluster() => new(Accepted, Moved, ExpiresAt) { Resized = Resized };
}

internal sealed record StoredClosure(bool IsNode, string Id, bool Drained, bool Squeezed)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Failed { get; init; }

    public static StoredClosure Of(ClosedElement closed) =>
        new(closed.Kind == ElementKind.Node, closed.Id, closed.Drained, closed.Squeezed) { Failed = closed.Failed };

    public ClosedElement ToElement() => new(IsNode ? ElementKind.Node : ElementKind.Link, Id, Drained, Squeezed) { Failed = Failed };
}

/// <param name="RecentDecisions">The bits in hexadecimal, since few readers of JSON hold 128 of them in a number.</param>
internal sealed record StoredTally(
    long Accepted,
    long Unembeddable,
    long NoCapacity,
    long PricedOut,
    long RefusedInvalid,
    long RefusedOther,
    long Released,
    long Expired,
    long Moved,
    long Evicted,
    double Profit,
    double Surplus,
    double LargestFootprint,
    string RecentDecisions)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long OverQuota { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long Resized { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long ResizeRejected { get; init; }

    public static StoredTally Of(Tally tally) => new(
        tally.Accepted,
        tally.Unembeddable,
        tally.NoCapacity,
        tally.PricedOut,
        tally.RefusedInvalid,
        tally.RefusedOther,
        tally.Released,
        tally.Expired,
        tally.Moved,
        tally.Evicted,
        tally.Profit,
        tally.Surplus,
        tally.LargestFootprint,
        tally.RecentDecisions.ToString("x", CultureInfo.InvariantCulture))
    {
        OverQuota = tally.OverQuota,
        Resized = tally.Resized,
        ResizeRejected = tally.ResizeRejected,
    };

    public Tally ToTally() => new()
    {
        Accepted = Accepted,
        Unembeddable = Unembeddable,
        NoCapacity = NoCapacity,
        PricedOut = PricedOut,
        OverQuota = OverQuota,
        Resized = Resized,
        ResizeRejected = ResizeRejected,
        RefusedInvalid = RefusedInvalid,
        RefusedOther = RefusedOther,
        Released = Released,
        Expired = Expired,
        Moved = Moved,
        Evicted = Evicted,
        Profit = Profit,
        Surplus = Surplus,
        LargestFootprint = LargestFootprint,
        RecentDecisions = UInt128.Parse(RecentDecisions, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture),
    };
}
