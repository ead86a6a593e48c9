namespace VcQueue.Workloads;

/// <summary>Cables a list of servers as a tree: one switch at the top, and one for each domain of each level, such as a rack.</summary>
internal sealed class LevelTree(GraphDraft draft)
{
    private const string Top = "switch:top";
    private readonly List<DraftElement> _servers = [.. draft.Nodes.Items];
    private readonly HashSet<string> _switches = [];

    public void Build()
    {
        var levels = (draft.Options.Levels ?? []).Select(LabelNamed).ToList();
        if (levels.Count == 0)
        {
            draft.Warn("The file has no links, so all servers hang on one switch. --levels builds a tree from labels, such as zone,rack.");
        }
        else if (levels[^1] == "kubernetes.io/hostname" || _servers.TrueForAll(server => LabelOf(server, levels[^1]) == server.Id))
        {
            // Kueue's lowest level is usually the server itself, which needs no switch of its own.
            levels.RemoveAt(levels.Count - 1);
        }

        var paths = _servers.ConvertAll(
            server => levels.Select(level => LabelOf(server, level)).TakeWhile(value => value is not null).ToArray());
        AddSwitch(Top, null, _servers[0]);
        foreach (var (server, path) in _servers.Zip(paths))
        {
            var parent = Top;
            for (var depth = 0; depth < path.Length; depth++)
            {
                parent = AddSwitch($"{levels[depth].Split('/')[^1]}:{Domain(path, depth)}", parent, server);
            }

            var link = AddLink(server.Id, parent, server);
            (link.Capacity, link.Unit) = server.Uplink;
        }

        foreach (var (depth, level) in levels.Index())
        {
            if (_servers.Where((_, index) => paths[index].Length == depth).Select(server => server.Id ?? "").ToList() is [_, ..] lacking)
            {
                draft.Warn($"These lack the label {Words.Quote(level)}, and hang on the switch above that level: {Words.List(lacking)}.");
            }

            TellApart(level, depth, paths);
        }
    }

    private static string? LabelOf(DraftElement server, string level) =>
        server.Labels?.GetValueOrDefault(level) is { Length: > 0 } value ? value : null;

    private static string Domain(string?[] path, int depth) => string.Join('/', path[..(depth + 1)]);

    private string LabelNamed(string level)
    {
        var known = _servers.SelectMany(server => server.Labels?.Keys.AsEnumerable() ?? []).Distinct().ToList();
        return known.Find(level.Equals) ?? known.Find(name => name.Equals(level, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"{draft.File}: --levels names {Words.Quote(level)}, but no server has that label. They have "
                + $"{Words.List(known.OrderByDescending(name => name.Contains(level, StringComparison.OrdinalIgnoreCase)))}.");
    }

    // Rack r1 of one block is not rack r1 of another, but a placement rule sees only the label's value.
    private void TellApart(string level, int depth, List<string?[]> paths)
    {
        var shared = _servers.Zip(paths).Where(server => server.Second.Length > depth)
            .GroupBy(server => server.Second[depth]!)
            .Where(servers => servers.DistinctBy(server => Domain(server.Second, depth)).Count() > 1)
            .ToList();
        foreach (var (server, path) in shared.SelectMany(servers => servers))
        {
            server.Labels![level] = Domain(path, depth);
        }

        if (shared.Count > 0)
        {
            draft.Warn($"The label {Words.Quote(level)} is {Words.List(shared.Select(servers => servers.Key))} in more than one place, "
                + $"so there it becomes the whole path, such as {Words.Quote(Domain(shared[0].First().Second, depth))}.");
        }
    }

    private string AddSwitch(string id, string? parent, DraftElement cause)
    {
        if (_switches.Add(id))
        {
            var node = draft.Add(draft.Nodes, cause.Line);
            (node.Id, node.Name, node.IsSwitch, node.File) = (id, id, true, cause.File);
            if (parent is not null)
            {
                AddLink(id, parent, cause);
            }
        }

        return id;
    }

    private DraftElement AddLink(string? child, string parent, DraftElement cause)
    {
        var link = draft.Add(draft.Links, cause.Line);
        (link.Source, link.Target, link.File) = (child, parent, cause.File);
        return link;
    }
}
