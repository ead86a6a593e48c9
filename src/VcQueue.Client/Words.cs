using System.Text.Json;

namespace VcQueue.Client;

/// <summary>Numbers and names as people read them.</summary>
internal static class Words
{
    public static string Number(double value) => value is 0 or (>= 0.01 and < 1e15) ? $"{value:#,0.###}" : $"{value:G3}";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Use(double load, double capacity) =>
        $"{Number(load)} of {Number(capacity)}{(capacity > 0 ? $" ({load / capacity:0%})" : "")}";

    /// <summary>A reason, cause or kind of change, as JSON spells it.</summary>
    public static string Of(Enum member) => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString());

    /// <summary>Indented lines whose values stand in one column. A row with no value is left out.</summary>
    public static IEnumerable<string> Rows(params (string Name, string? Value)[] rows) =>
        rows.Where(row => row.Value is not null).Select(row => $"  {row.Name,-11}{row.Value}");
}
