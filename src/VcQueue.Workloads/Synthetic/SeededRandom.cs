namespace VcQueue.Workloads;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood, 2014). <see cref="Random"/> does not promise the same numbers on every runtime, and a
/// seed must name the same stream for good.
/// </summary>
public sealed class SeededRandom(long seed)
{
    private ulong _state = (ulong)seed;

    /// <summary>The next 64 bits.</summary>
    public ulong NextBits()
    {
        var bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    /// <summary>A whole number, uniform from <paramref name="least"/> to <paramref name="most"/>, both included.</summary>
    public long Between(long least, long most) => least + (long)Math.BigMul(NextBits(), (ulong)(most - least + 1), out _);

    /// <summary>A number that is uniform on [0, 1).</summary>
    public double NextDouble() => (NextBits() >> 11) / (double)(1L << 53);

    /// <summary>A generator of its own, so that what is drawn from one does not shift the other.</summary>
    public SeededRandom Split() => new((long)NextBits());
}
