namespace VcQueue.Workloads;

/// <summary>Names as people write them, and as messages repeat them.</summary>
internal static class Words
{
    /// <summary>A name without letter case, punctuation or a unit in brackets: <c>Request_ID (text)</c> is <c>requestid</c>.</summary>
    public static string Key(string name)
    {
        var end = name.AsSpan().IndexOfAny("([（") is > 0 and var bracket ? bracket : name.Length;
        return string.Concat(name[..end].Where(char.IsLetterOrDigit)).ToLowerInvariant();
    }

    /// <summary>What stands in brackets after a name, or null: <c>Speed (Gb/s)</c> has <c>Gb/s</c>.</summary>
    public static string? Unit(string name) => name.Split('(', '[', '（', ')', ']', '）') is [_, var unit, ..] ? unit.Trim() : null;

    /// <summary>A user's text in quotes, cut to a length that a message can carry.</summary>
    public static string Quote(string text) => text.Length <= 60 ? $"'{text}'" : $"'{text[..60]}…'";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";
}
