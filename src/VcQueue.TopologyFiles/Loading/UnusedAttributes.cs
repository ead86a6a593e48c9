namespace VcQueue.Workloads;

/// <summary>Names the attributes or columns that a topology has and nothing reads, each with what would read it.</summary>
internal static class UnusedAttributes
{
    private static readonly (string Kind, string[] Words, string Remedy)[] Remedies =
    [
        ("node", ["mem", "gpu", "disk"], "resources, if renamed resources.NAME"),
        ("node", ["cpu", "core", "compute", "capacity", "size", "weight"], "--node-capacity-attribute takes a server's compute from it"),
        ("node", ["label", "name"], "--node-id-attribute names the nodes by it"),
        ("node", [""], "labels, if renamed labels.NAME"),
        ("link", ["cpu", "core", "compute"], "--node-capacity-attribute takes a server's compute from it"),
        ("link", ["mem", "gpu", "rack", "zone", "site", "model"], "--nodes FILE gives servers resources and labels"),
        ("link", ["count", "qty", "quantity", "cables"], "--link-count-attribute makes that many parallel links"),
        ("link", ["speed", "bandwidth", "weight", "rate", "bps"], "--link-capacity-attribute takes a link's capacity from it"),
        ("link", [""], "--link-capacity-attribute can name any that is a capacity"),
    ];

    public static void Report(GraphDraft draft, DraftList list)
    {
        var groups = list.Unused
            .GroupBy(name => Array.Find(Remedies, known => known.Kind == list.Kind && known.Words.Any(Words.Key(name).Contains)).Remedy)
            .Select(names => $"{Words.List(names)} ({names.Key})")
            .ToList();
        if (groups.Count > 0)
        {
            draft.Warn($"These attributes of {list.Kind}s are not used: {string.Join("; ", groups)}.");
        }
    }
}
