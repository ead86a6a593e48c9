namespace VcQueue.Core;

/// <summary>
/// The sizes of the requests that are worth accepting, as quantiles. They say how much of a server's room is of use: none
/// of 3 compute where every VM wants 4, and little of any compute behind a full link.
/// </summary>
internal sealed class VmProfile
{
    private const int Quantiles = 16;
    private const int MostSampled = 256;

    // By how many quantiles fit. Room waits for a request that suits it, so a hole that suits few is still worth much.
    private static readonly double[] _usableShare =
        [.. Enumerable.Range(0, Quantiles + 1).Select(fit => Math.Sqrt(Math.Sqrt((double)fit / Quantiles)))];

    private readonly long[] _compute;
    private readonly long[] _bandwidth;
    private readonly long[] _wholeCluster;

    private VmProfile(long[] compute, long[] bandwidth, long[] wholeCluster) =>
        (_compute, _bandwidth, _wholeCluster) = (compute, bandwidth, wholeCluster);

    /// <summary>All room is of use.</summary>
    public static VmProfile Any { get; } = new(new long[Quantiles], new long[Quantiles], new long[Quantiles]);

    public static VmProfile Of(List<Shape> wanted) => wanted.Count == 0
        ? Any
        : new(
            Spread(wanted, shape => shape.Compute),
            Spread(wanted, shape => shape.Bandwidth),
            Spread(wanted, shape => shape.Vms * shape.Compute));

    public static VmProfile Load(SavedState saved) => new(saved.Wholes(Quantiles), saved.Wholes(Quantiles), saved.Wholes(Quantiles));

    public void Save(List<double> state) =>
        state.AddRange(_compute.Concat(_bandwidth).Concat(_wholeCluster).Select(size => (double)size));

    public Resources Usable(ServerRoom room)
    {
        var linked = ShareAt(_compute, room.Compute) * ShareAt(_bandwidth, room.Widest);
        var linkedOrAlone = linked + ((1 - linked) * ShareAt(_wholeCluster, room.Compute));
        return new(room.Compute * linkedOrAlone, room.Bandwidth * linked);
    }

    public bool SameAs(VmProfile other) =>
        _compute.SequenceEqual(other._compute) && _bandwidth.SequenceEqual(other._bandwidth)
        && _wholeCluster.SequenceEqual(other._wholeCluster);

    private static long[] Spread(List<Shape> wanted, Func<Shape, long> sizeOf)
    {
        Span<long> sizes = stackalloc long[Math.Min(wanted.Count, MostSampled)];
        for (var index = 0; index < sizes.Length; index++)
        {
            // No server is larger than the limit, and a size up to twice that survives being saved as a double.
            sizes[index] = Math.Min(sizeOf(wanted[index * wanted.Count / sizes.Length]), 2 * Contracts.Limits.Amount);
        }

        sizes.Sort();
        var quantiles = new long[Quantiles];
        for (var step = 0; step < Quantiles; step++)
        {
            quantiles[step] = sizes[((2 * step) + 1) * sizes.Length / (2 * Quantiles)];
        }

        return quantiles;
    }

    private static double ShareAt(long[] quantiles, long room)
    {
        var fit = 0;
        for (var step = Quantiles / 2; step > 0; step /= 2)
        {
            fit += step * (quantiles[fit + step - 1] <= room ? 1 : 0);
        }

        return _usableShare[fit + (quantiles[fit] <= room ? 1 : 0)];
    }
}
