using System.Text.Json;

namespace VcQueue.Client;

/// <summary>Numbers and names as people read them.</summary>
internal static class Words
{
    public static string Number(double value) => value is 0 or (>= 0.01 and < 1e15) ? $"{value:#,0.###}" : $"{value:G3}";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Use(double load, double capacity) =>
        $"{Number(load)} of {Number(capacity)}{(capacity > 0 ? $" ({load / capacity:0%})" : "")}";

    public static string Some(IReadOnlyList<string> names, int most) =>
        string.Join(", ", names.Take(most)) + (names.Count > most ? $" and {names.Count - most:N0} more" : "");

    public static string Pairs<T>(IEnumerable<KeyValuePair<string, T>> map) => Pairs(map.Select(pair => (pair.Key, pair.Value)));

    public static string Pairs<T>(IEnumerable<(string Name, T Value)> map) =>
        string.Join(", ", map.Select(pair => $"{pair.Name}={pair.Value}"));

    /// <summary>A reason, cause or kind of change, as JSON spells it.</summary>
    public static string Of(Enum member) => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString());

    /// <summary>Indented lines whose values stand in one column. A row with no value is left out.</summary>
    public static IEnumerable<string> Rows(params (string Name, string? Value)[] rows) =>
        rows.Where(row => row.Value is not null).Select(row => $"  {row.Name,-10} {row.Value}");
}
