using System.Text;
using System.Text.RegularExpressions;

namespace VcQueue.Workloads;

/// <summary>Slurm's <c>topology.conf</c>. A switch or block becomes a node of capacity 0, with a link to each of its children.</summary>
internal sealed partial class SlurmReader(GraphDraft draft)
{
    private static readonly string[] Keys = ["switchname", "blockname", "ringname", "nodes", "switches", "linkspeed", "blocksizes"];
    private readonly Dictionary<string, DraftElement> _nodes = [];
    private readonly List<(string Name, long Line)> _childSwitches = [];
    private int _blocks;

    public static bool Begins(string line) => Opening().IsMatch(line);

    public static void Read(InputBuffer input, GraphDraft draft) => new SlurmReader(draft).Read(new LineReader(input));

    [GeneratedRegex(@"^(SwitchName|BlockName|BlockSizes|RingName)\s*=", RegexOptions.IgnoreCase)]
    private static partial Regex Opening();

    [GeneratedRegex("""\G\s*(?<key>\w+)\s*=\s*("(?<value>[^"]*)"|(?<value>(?>[^\s"=]*))(?!=))""")]
    private static partial Regex Pair();

    private void Read(LineReader lines)
    {
        while (lines.ReadText() is { } text)
        {
            var line = lines.Line;
            var statement = new StringBuilder();
            for (text = WithoutComment(text); text.EndsWith('\\'); text = WithoutComment(lines.ReadText() ?? ""))
            {
                statement.Append(text.AsSpan(..^1));
            }

            try
            {
                ReadStatement(PairsOf(statement.Append(text).ToString()), line);
            }
            catch (FormatException fault)
            {
                throw draft.Fault(line, fault.Message);
            }
        }

        if (_childSwitches.Find(child => _nodes.GetValueOrDefault(child.Name)?.IsSwitch != true) is ({ } unknown, var at))
        {
            throw draft.Fault(at, $"The switch {Words.Quote(unknown)} has no SwitchName line of its own.");
        }

        if (_blocks > 1)
        {
            draft.Warn($"The file joins none of its {_blocks} blocks to another, so each cluster stays within one block.");
        }
    }

    private static string WithoutComment(string line) => line.Split('#', 2)[0].TrimEnd();

    private static Dictionary<string, string> PairsOf(string statement)
    {
        var pairs = new Dictionary<string, string>();
        var end = 0;
        foreach (Match pair in Pair().Matches(statement))
        {
            var key = pair.Groups["key"].Value;
            if (!Keys.Contains(key.ToLowerInvariant()) || !pairs.TryAdd(key.ToLowerInvariant(), pair.Groups["value"].Value))
            {
                throw new FormatException($"{Words.Quote(key)} is given twice, or is not a key of topology.conf.");
            }

            end = pair.Index + pair.Length;
        }

        return statement[end..].Trim() switch
        {
            "" => pairs,
            var rest when rest.StartsWith("include", StringComparison.OrdinalIgnoreCase) =>
                throw new FormatException("Include is not followed. Put the included lines in its place."),
            var rest => throw new FormatException($"Key=value must come next, but this is {Words.Quote(rest)}."),
        };
    }

    private void ReadStatement(Dictionary<string, string> pairs, long line)
    {
        var hosts = HostList.Expand(pairs.GetValueOrDefault("nodes", "")).Distinct().ToList();
        var speed = pairs.GetValueOrDefault("linkspeed");
        if ((pairs.GetValueOrDefault("switchname") ?? pairs.GetValueOrDefault("blockname")) is { Length: > 0 } name)
        {
            _blocks += pairs.ContainsKey("blockname") ? 1 : 0;
            AddNode(name, isSwitch: true, line);
            hosts.ForEach(host => AddNode(host, isSwitch: false, line));
            var switches = HostList.Expand(pairs.GetValueOrDefault("switches", "")).Distinct().ToList();
            _childSwitches.AddRange(switches.Select(child => (child, line)));
            hosts.Concat(switches).ToList().ForEach(child => AddLink(child, name, speed, line));
        }
        else if (pairs.ContainsKey("ringname"))
        {
            hosts.ForEach(host => AddNode(host, isSwitch: false, line));
            for (var index = hosts.Count > 2 ? 0 : 1; index < hosts.Count; index++)
            {
                AddLink(hosts[(index + hosts.Count - 1) % hosts.Count], hosts[index], speed, line);
            }
        }
        else if (pairs.Keys.Any(key => key != "blocksizes"))
        {
            throw new FormatException("The line has no SwitchName, BlockName or RingName.");
        }
    }

    // A host may hang on several switches; any other name that comes twice is a mistake.
    private void AddNode(string name, bool isSwitch, long line)
    {
        if (!_nodes.TryGetValue(name, out var known))
        {
            var node = _nodes[name] = draft.Add(draft.Nodes, line);
            (node.Id, node.IsSwitch) = (name, isSwitch);
        }
        else if (isSwitch || known.IsSwitch)
        {
            throw new FormatException($"{Words.Quote(name)} is a {(known.IsSwitch ? "switch" : "host")} on line {known.Line} already.");
        }
    }

    private void AddLink(string child, string parent, string? speed, long line)
    {
        var link = draft.Add(draft.Links, line);
        (link.Source, link.Target) = (child, parent);
        draft.Links.Set(link, "LinkSpeed", speed);
    }
}
