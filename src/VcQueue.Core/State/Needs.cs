using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>What one VM needs of a named resource. Always above 0.</summary>
internal readonly record struct ResourceNeed(string Name, long Amount);

/// <summary>Where a cluster's VMs may go. Each member is the request's field of that name.</summary>
internal sealed record PlacementRules(
    IReadOnlyDictionary<string, LabelValues>? Selector = null,
    IReadOnlyDictionary<string, LabelValues>? Avoid = null,
    string? Within = null,
    SpreadRule? Spread = null,
    int? MaxPerNode = null)
{
    public static PlacementRules None { get; } = new();
}

/// <summary>All that a cluster needs, whichever command or event it comes from. Equal needs fit in the same places.</summary>
/// <param name="Bandwidth">Of each VM; may be 0.</param>
/// <param name="Compute">Of each VM; may be 0 if it needs some resource.</param>
internal sealed record Needs(int Vms, long Bandwidth, long Compute)
{
    /// <summary>Of each VM, in the order of their names.</summary>
    public ResourceNeed[] Resources { get; init; } = [];

    public PlacementRules Rules { get; init; } = PlacementRules.None;

    /// <summary>Whether its <see cref="Shape"/> says all there is to say: it has bandwidth and compute, and nothing else.</summary>
    public bool IsPlain => Bandwidth > 0 && Compute > 0 && Resources.Length == 0 && ReferenceEquals(Rules, PlacementRules.None);

    public Shape Shape => new(Vms, Bandwidth, Compute);

    public static Needs Of(IClusterTerms terms) => new(terms.Vms, terms.Bandwidth, terms.Compute)
    {
        Resources = terms.Resources is { } resources
            ? [.. resources.Where(need => need.Value > 0).Select(need => new ResourceNeed(need.Key, need.Value))]
            : [],
        Rules = terms is { Selector: null, Avoid: null, Within: null, Spread: null, MaxPerNode: null }
            ? PlacementRules.None
            : new(terms.Selector, terms.Avoid, terms.Within, terms.Spread, terms.MaxPerNode),
    };

    public bool Equals(Needs? other) =>
        other is not null && Shape == other.Shape && Rules == other.Rules && Resources.AsSpan().SequenceEqual(other.Resources);

    public override int GetHashCode() => Resources.Aggregate(HashCode.Combine(Shape, Rules), HashCode.Combine);
}
