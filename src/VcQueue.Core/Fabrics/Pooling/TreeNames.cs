using VcQueue.Contracts;

namespace VcQueue.Core.Fabrics;

/// <summary>Makes up the ids of pools and bundles. They follow from the members' ids, and not from the order of a file.</summary>
internal sealed class TreeNames(Topology physical)
{
    private readonly HashSet<string> _given = [];

    /// <summary><c>a+b</c> for two switches, and <c>first..last</c> for more.</summary>
    public string OfPool(int[] members)
    {
        // Shorter ids first, so that s9 comes before s10.
        var ids = members.Select(physical.IdOf).OrderBy(id => id.Length).ThenBy(id => id, StringComparer.Ordinal).ToList();
        var most = (Limits.IdLength / 2) - 16;
        return Unique($"{Shortened(ids[0], most)}{(ids.Count == 2 ? "+" : "..")}{Shortened(ids[^1], most)}");
    }

    /// <summary>A bundle is named for the server or pool below it, which has no other.</summary>
    public string OfBundle(string below) => Unique($"{Shortened(below, Limits.IdLength - 24)}:uplinks");

    private static string Shortened(string id, int most) =>
        id.Length <= most ? id : id[..(char.IsHighSurrogate(id[most - 1]) ? most - 1 : most)];

    private string Unique(string stem)
    {
        var id = stem;
        for (var copy = 2; physical.FindNode(id) is not null || physical.FindLink(id) is not null || !_given.Add(id); copy++)
        {
            id = FormattableString.Invariant($"{stem}:{copy}");
        }

        return id;
    }
}
