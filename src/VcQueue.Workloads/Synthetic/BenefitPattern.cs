namespace VcQueue.Workloads;

/// <summary>What a benefit may depend on.</summary>
/// <param name="Index">The request's place in its stream, from 0.</param>
/// <param name="Vms">Its number of VMs.</param>
/// <param name="Bandwidth">The bandwidth of each.</param>
/// <param name="Compute">The compute of each.</param>
/// <param name="Random">The stream's generator for benefits.</param>
public readonly record struct BenefitInput(long Index, int Vms, long Bandwidth, long Compute, SeededRandom Random);

/// <summary>A rule for what requests pay.</summary>
/// <param name="Name">Its name on the command line.</param>
/// <param name="BenefitOf">The rule.</param>
public sealed record BenefitPattern(string Name, Func<BenefitInput, double> BenefitOf)
{
    /// <summary>A whole number, uniform from 1 to 1000.</summary>
    public static BenefitPattern Random { get; } = new("random", request => request.Random.Between(1, 1000));

    /// <summary>VMs × (bandwidth + compute).</summary>
    public static BenefitPattern ReqSize { get; } = new("reqsize", request => request.Vms * (double)(request.Bandwidth + request.Compute));

    /// <summary>300·sin(0.1·i) + 400, to six decimals, since the last bits of a sine differ between platforms.</summary>
    public static BenefitPattern Wave { get; } = new("wave", request => Math.Round((300 * Math.Sin(0.1 * request.Index)) + 400, 6));

    /// <summary>The patterns that need no topology.</summary>
    public static IReadOnlyList<BenefitPattern> All { get; } = [Random, ReqSize, Wave, Peak(10), Peak(100), Peak(1000)];

    /// <summary>The one of <see cref="All"/> with that name, in any letter case, or null.</summary>
    public static BenefitPattern? Find(string name) =>
        All.FirstOrDefault(pattern => pattern.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <inheritdoc/>
    public override string ToString() => Name;

    private static BenefitPattern Peak(int height) => new($"peak-{height}", request => request.Index % 100 == 0 ? height : 1);
}
