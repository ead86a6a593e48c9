namespace VcQueue.Core;

/// <summary>
/// Measures requests in one unit, the share of the substrate, without embedding them: most of the requests that are learned
/// from were never placed.
/// </summary>
/// <param name="Weights">The share that one unit of each resource counts for. The whole open capacity comes to 1.</param>
/// <param name="Typical">The server that shapes are tried on.</param>
/// <param name="Detour">The bandwidth that embeddings took, over what <see cref="DirectBandwidth"/> said.</param>
/// <param name="Profile">What room is of use.</param>
internal sealed record SizeModel(Resources Weights, ServerRoom Typical, double Detour, VmProfile Profile)
{
    private const double StrandedShare = 0.4;

    public static SizeModel Load(SavedState saved) =>
        new(new(saved.Next(), saved.Next()), new(saved.Whole(), saved.Whole(), saved.Whole()), saved.Next(), VmProfile.Load(saved));

    public void Save(List<double> state)
    {
        state.AddRange(Weights.Compute, Weights.Bandwidth, Typical.Compute, Typical.Bandwidth, Typical.Widest, Detour);
        Profile.Save(state);
    }

    /// <summary>
    /// The least bandwidth on servers' links. With the switch on a server, the VMs there need none and each other VM needs
    /// it twice, if that server's links can carry them. With the switch elsewhere, every VM needs it once.
    /// </summary>
    public double DirectBandwidth(Shape shape)
    {
        var remote = Math.Max(0, shape.Vms - (Typical.Compute / shape.Compute));
        return (double)shape.Bandwidth * (2 * remote < shape.Vms && remote <= Typical.Lanes(shape) ? 2 * remote : shape.Vms);
    }

    public Resources LoadOf(Shape shape) => new((double)shape.Vms * shape.Compute, DirectBandwidth(shape) * Detour);

    /// <summary>Its load, and a part of what it would strand on empty servers. Most VMs find a better fit than that.</summary>
    public double SizeOf(Shape shape)
    {
        var (vms, left) = Typical.Filled(shape);
        var stranded = (left.Amount - Profile.Usable(left)).Weighed(Weights) * shape.Vms / vms;
        return LoadOf(shape).Weighed(Weights) + (StrandedShare * stranded);
    }

    /// <summary>The usable room that each VM would spend on a server, if the server took all it could.</summary>
    public double SpentPerVm(ServerRoom room, Resources usable, Shape shape)
    {
        var (vms, left) = room.Filled(shape);
        var spent = (usable - Profile.Usable(left)).Weighed(Weights) / vms;

        // The search charges for links itself, so a server that needs none must not gain by that twice.
        return Math.Max(0, spent) + (room.Holds(shape) ? Weights.Bandwidth * shape.Bandwidth : 0);
    }
}
