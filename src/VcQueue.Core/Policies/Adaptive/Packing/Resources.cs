namespace VcQueue.Core;

/// <summary>An amount of each of the two things that clusters compete for, or what a unit of each is worth.</summary>
/// <param name="Compute">On servers.</param>
/// <param name="Bandwidth">On the servers' own links.</param>
internal readonly record struct Resources(double Compute, double Bandwidth)
{
    public static Resources operator +(Resources left, Resources right) =>
        new(left.Compute + right.Compute, left.Bandwidth + right.Bandwidth);

    public static Resources operator -(Resources left, Resources right) =>
        new(left.Compute - right.Compute, left.Bandwidth - right.Bandwidth);

    public static Resources operator *(Resources amount, double factor) => new(amount.Compute * factor, amount.Bandwidth * factor);

    /// <summary>Both amounts as one number.</summary>
    public double Weighed(Resources weights) => (Compute * weights.Compute) + (Bandwidth * weights.Bandwidth);
}
