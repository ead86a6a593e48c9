namespace VcQueue.Core.Fabrics;

/// <summary>
/// The different ways in which one server's traffic can be spread over the members of a pool: each a share for each member.
/// Past a limit they give way to their envelope, the largest share of each member. Shares only ever add and scale, so that is safe.
/// </summary>
internal sealed class Spreads(int limit)
{
    // With each spread, the one child of the pool that it comes from, or null if it has several sources.
    private readonly Dictionary<double[], Pool?> _sources = new(NearlyEqual.Instance);
    private double[]? _envelope;

    public void Add(double[] spread, Pool? source)
    {
        if (_envelope is not null)
        {
            Widen(_envelope, spread);
        }
        else if (!_sources.TryAdd(spread, source))
        {
            _sources[spread] = _sources[spread] == source ? source : null;
        }
        else if (_sources.Count > limit)
        {
            _envelope = _sources.Keys.Aggregate(new double[spread.Length], Widen);
            _sources.Clear();
        }
    }

    /// <summary>All the spreads, or all but those that come only from one child.</summary>
    public IEnumerable<double[]> Except(Pool? child) =>
        _envelope is not null ? [_envelope] : _sources.Where(known => child is null || known.Value != child).Select(known => known.Key);

    private static double[] Widen(double[] envelope, double[] spread)
    {
        for (var member = 0; member < spread.Length; member++)
        {
            envelope[member] = Math.Max(envelope[member], spread[member]);
        }

        return envelope;
    }

    // The same shares added in another order differ in their last bits.
    private sealed class NearlyEqual : IEqualityComparer<double[]>
    {
        public static NearlyEqual Instance { get; } = new();

        public bool Equals(double[]? x, double[]? y)
        {
            for (var member = 0; member < x!.Length; member++)
            {
                if (Rounded(x[member]) != Rounded(y![member]))
                {
                    return false;
                }
            }

            return true;
        }

        public int GetHashCode(double[] obj)
        {
            var hash = 0L;
            foreach (var share in obj)
            {
                hash = unchecked((hash * 1_000_003) + Rounded(share));
            }

            return hash.GetHashCode();
        }

        private static long Rounded(double share) => (BitConverter.DoubleToInt64Bits(share) + 512) >> 10;
    }
}
