using System.Runtime.CompilerServices;

namespace VcQueue.Core;

internal static class Compile
{
    /// <summary>For the inner loops. They would otherwise run unoptimised for as long as a whole stream should take.</summary>
    public const MethodImplOptions AtOnce = MethodImplOptions.AggressiveOptimization;
}
