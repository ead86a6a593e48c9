using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>The placement rules of a request, apart from any request. <see cref="ClusterDemand"/> says what each means.</summary>
public sealed record PlacementRules(
    IReadOnlyDictionary<string, LabelValues>? Selector = null,
    IReadOnlyDictionary<string, LabelValues>? Avoid = null,
    string? Within = null,
    SpreadRule? Spread = null,
    int? MaxPerNode = null)
{
    /// <summary>The same demand, under these rules.</summary>
    public T ApplyTo<T>(T demand)
        where T : ClusterDemand =>
        (T)((ClusterDemand)demand with { Selector = Selector, Avoid = Avoid, Within = Within, Spread = Spread, MaxPerNode = MaxPerNode });
}
