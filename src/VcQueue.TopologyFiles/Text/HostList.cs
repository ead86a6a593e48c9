using System.Globalization;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>Slurm's host lists: <c>sw[046,049-051],rack[1-2]n[01-16]</c>.</summary>
internal static class HostList
{
    /// <exception cref="FormatException">It is no host list, or names more hosts than a topology may have.</exception>
    public static List<string> Expand(string list)
    {
        List<string> hosts = [];
        for (int start = 0, index = 0, depth = 0; index <= list.Length; index++)
        {
            depth += index == list.Length ? 0 : list[index] switch { '[' => 1, ']' => -1, _ => 0 };
            if (depth is < 0 or > 1 || (index == list.Length && depth > 0))
            {
                throw new FormatException($"The brackets of the host list {Words.Quote(list)} do not pair up.");
            }

            if (index == list.Length || (depth == 0 && (list[index] == ',' || char.IsWhiteSpace(list[index]))))
            {
                hosts.AddRange(index > start ? ExpandOne(list[start..index], Limits.Elements - hosts.Count) : []);
                start = index + 1;
            }
        }

        return hosts;
    }

    private static IEnumerable<string> ExpandOne(string pattern, int room)
    {
        // Text and ranges take turns.
        var parts = pattern.Split('[', ']');
        var ranges = parts.Where((_, index) => index % 2 == 1).Select(part => Array.ConvertAll(part.Split(','), Range)).ToArray();
        if (ranges.Aggregate(1.0, (count, choices) => count * choices.Sum(range => range.Last - range.First + 1.0)) > room)
        {
            throw new FormatException($"The host list {Words.Quote(pattern)} passes the limit of {Limits.Elements} nodes and links.");
        }

        if (parts.Where((_, index) => index % 2 == 0).Sum(text => text.Length) + ranges.Sum(choices => choices.Max(range => range.Width))
            > Limits.IdLength)
        {
            throw new FormatException($"The names in {Words.Quote(pattern)} are over the limit of {Limits.IdLength} characters.");
        }

        IEnumerable<string> names = [parts[0]];
        foreach (var (index, choices) in ranges.Index())
        {
            names = names.SelectMany(head => choices.SelectMany(Numbers).Select(number => head + number + parts[(2 * index) + 2]));
        }

        return names;
    }

    private static (long First, long Last, int Width) Range(string text)
    {
        var ends = text.Split('-', 2, StringSplitOptions.TrimEntries);
        return long.TryParse(ends[0], NumberStyles.None, CultureInfo.InvariantCulture, out var first)
            && long.TryParse(ends[^1], NumberStyles.None, CultureInfo.InvariantCulture, out var last)
            && first <= last && last < 1e15
            ? (first, last, ends[0].Length)
            : throw new FormatException($"{Words.Quote(text)} in a host list must be a number, or a rising range such as 01-16.");
    }

    private static IEnumerable<string> Numbers((long First, long Last, int Width) range)
    {
        for (var number = range.First; number <= range.Last; number++)
        {
            yield return number.ToString(CultureInfo.InvariantCulture).PadLeft(range.Width, '0');
        }
    }
}
