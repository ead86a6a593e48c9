using System.Globalization;

namespace VcQueue.Faults.Tests;

/// <summary>How hard the kill tests go. The defaults are the quick set, and variables raise them for the long run.</summary>
internal static class Scale
{
    public static int Kills { get; } = Read("VCQUEUE_FAULT_KILLS") ?? 6;

    public static int Commands { get; } = Read("VCQUEUE_FAULT_COMMANDS") ?? 9_000;

    /// <summary>Picks the commands and the points of the kills. Where in its work a process then is, is up to the machine.</summary>
    public static int Seed { get; } = Read("VCQUEUE_FAULT_SEED") ?? 1;

    private static int? Read(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;
}
