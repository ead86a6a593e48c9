using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>Makes up link ids. They follow from a link's ends, so that adding a row to a file renames no other link.</summary>
internal sealed class LinkNames(IEnumerable<string> taken)
{
    private readonly HashSet<string> _taken = [.. taken];
    private readonly Dictionary<string, int> _lastSuffix = [];

    /// <summary>Two nodes in a fixed order, since links are undirected.</summary>
    public static (string Low, string High) Ends(string source, string target) =>
        string.CompareOrdinal(source, target) <= 0 ? (source, target) : (target, source);

    /// <summary><c>a--b</c>, and for parallel links <c>a--b:2</c>, <c>a--b:3</c> ….</summary>
    public string Next(string source, string target)
    {
        var (low, high) = Ends(source, target);
        var stem = $"{Shortened(low)}--{Shortened(high)}";
        var name = stem;
        while (!_taken.Add(name))
        {
            name = $"{stem}:{_lastSuffix[stem] = _lastSuffix.GetValueOrDefault(stem, 1) + 1}";
        }

        return name;
    }

    private static string Shortened(string id)
    {
        var most = (Limits.IdLength / 2) - 8;
        return id.Length <= most ? id : id[..(char.IsHighSurrogate(id[most - 1]) ? most - 1 : most)];
    }
}
