using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>
/// Comparisons as arithmetic, for inner loops whose outcome is a coin toss. The compiler keeps a branch there, and a
/// mispredicted branch costs more than the rest of the loop. The difference of the two values must not overflow.
/// </summary>
internal static class Branchless
{
    /// <summary>1 if the left is less, else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Less(long left, long right) => (int)((left - right) >>> 63);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Min(long left, long right) => right + ((left - right) & ((left - right) >> 63));
}
