using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>How an engine decides.</summary>
public sealed record EngineOptions
{
    /// <summary>The admission algorithm. The default is <see cref="Algorithm.Default"/>.</summary>
    public Algorithm Algorithm { get; init; } = Algorithm.Default;

    /// <summary>
    /// Fixes α, and caps what any benefit counts for in the accept test, so that one absurd offer cannot raise prices for
    /// good. Above 0 and at most <see cref="Limits.Money"/>. By default α follows the largest benefit seen.
    /// </summary>
    public double? MaxBenefit
    {
        get;
        init => field = value is null || (value > 0 && value <= Limits.Money)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(MaxBenefit), value, "The largest benefit must be above 0 and at most 1e18.");
    }

    /// <summary>How many requests to expect in all where nothing departs; at least 1. Only <c>adaptive</c> uses it.</summary>
    public long? Horizon
    {
        get;
        init => field = value is null or >= 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Horizon), value, "The horizon must be at least 1 request.");
    }

    internal double OfferOf(double benefit) => Math.Min(benefit, MaxBenefit ?? benefit);
}
