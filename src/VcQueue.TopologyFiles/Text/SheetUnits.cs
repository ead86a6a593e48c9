using System.Text.RegularExpressions;

namespace VcQueue.Workloads;

/// <summary>Tells a row of units, as some tables have below their header, from a row of data.</summary>
internal static partial class SheetUnits
{
    public static bool AreIn(SheetRow row) => row.Cells.All(cell => Of(cell) is null || Unit().IsMatch(cell));

    /// <summary>The unit in a cell of that row; null for a blank or a dash.</summary>
    public static string? Of(string cell) => cell.Trim('(', ')', '[', ']', '-', '–', '—', ':', ' ') is { Length: > 0 } unit ? unit : null;

    [GeneratedRegex(
        @"^([(\[][^0-9]{1,24}[)\]]|\p{Sc}|[%#]|usd|eur|gbp|units?|text|count|pcs|vms|(milli)?cores|v?cpus|gpus|bytes|[kmgtp]i?b"
        + @"|[kmgt]?(bps|b/s|bit(/s)?)|utc|m?s|secs?|seconds|min|minutes|h|hours|days)\z",
        RegexOptions.IgnoreCase)]
    private static partial Regex Unit();
}
