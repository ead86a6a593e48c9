using System.Globalization;
using System.IO.Enumeration;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads;

/// <summary>Checks a draft, and fills in what it leaves open. Each fault is reported with its line.</summary>
internal sealed class TopologyBuilder(GraphDraft draft)
{
    private readonly TopologyOptions _options = draft.Options;
    private readonly Dictionary<string, DraftElement> _nodesByFileId = [];

    public Topology Build()
    {
        if (draft.Nodes.Items.Count == 0)
        {
            throw new InputException($"{draft.File}: The file has no nodes.");
        }

        NameNodes();
        MarkSwitches();
        var links = draft.Links.Items.Where(JoinsTwoNodes).ToList();
        NameLinks(links);
        var compute = new CapacityReader(
            draft, draft.Nodes, _options.NodeCapacityAttribute, _options.NodeCapacityUnit, _options.NodeCapacity);
        var bandwidth = new CapacityReader(
            draft, draft.Links, _options.LinkCapacityAttribute, _options.LinkCapacityUnit, _options.LinkCapacity);
        var topology = new Topology(
            draft.Nodes.Items.Select(node => new Node(node.Name!, compute.Read(node), CostOf(node))),
            links.Select(link => new Link(link.Id!, link.Source!, link.Target!, bandwidth.Read(link), CostOf(link))));
        compute.Report();
        bandwidth.Report();
        WarnOfOddLinks(links);
        return topology;
    }

    private void NameNodes()
    {
        var byName = new Dictionary<string, DraftElement>();
        foreach (var node in draft.Nodes.Items)
        {
            Register(_nodesByFileId, node.Id ?? throw draft.Fault(node.Line, "The node has no 'id'."), node, "node");
            if (_options.NodeIdAttribute is { } attribute)
            {
                Register(byName, node.Name ?? throw draft.Fault(node.Line, $"The node has no '{attribute}' to name it by."), node, "node");
            }

            node.Name ??= node.Id;
        }
    }

    private void MarkSwitches()
    {
        if (_options.Switches is not { } list)
        {
            return;
        }

        ILookup<bool, string> patterns;
        try
        {
            patterns = HostList.Expand(list).ToLookup(pattern => pattern.AsSpan().ContainsAny('*', '?'));
        }
        catch (FormatException fault)
        {
            throw new InputException($"--switches: {fault.Message}");
        }

        var names = patterns[false].ToHashSet(StringComparer.OrdinalIgnoreCase);
        var switches = draft.Nodes.Items.FindAll(
            node => names.Contains(node.Name!)
                || patterns[true].Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, node.Name)));
        switches.ForEach(node => node.IsSwitch = true);
        if (switches.Count == 0)
        {
            throw new InputException($"{draft.File}: --switches {Words.Quote(list)} matches no node.");
        }
    }

    private bool JoinsTwoNodes(DraftElement link)
    {
        (link.Source, link.Target) = (EndOf(link, "source", link.Source), EndOf(link, "target", link.Target));
        return link.Source != link.Target;
    }

    private string EndOf(DraftElement link, string end, string? id) =>
        _nodesByFileId.GetValueOrDefault(id ?? throw draft.Fault(link.Line, $"The link has no '{end}'."))?.Name
        ?? throw draft.Fault(link.Line, $"The link's {end}, {Words.Quote(id)}, is not a node.");

    private void NameLinks(List<DraftElement> links)
    {
        var named = links.FindAll(link => link.Id is not null);
        if (draft.LinkIdsMayRepeat && named.DistinctBy(link => link.Id).Count() < named.Count)
        {
            draft.Warn("The file's link ids repeat, so the links are named after their ends.");
            named.ForEach(link => link.Id = null);
            named.Clear();
        }

        var byId = new Dictionary<string, DraftElement>();
        named.ForEach(link => Register(byId, link.Id!, link, "link"));
        var names = new LinkNames(byId.Keys);
        links.ForEach(link => link.Id ??= names.Next(link.Source!, link.Target!));
    }

    private void Register(Dictionary<string, DraftElement> known, string id, DraftElement element, string kind)
    {
        var problem = id.Length > Limits.IdLength ? $"is over the limit of {Limits.IdLength} characters"
            : id.Any(char.IsControl) ? "holds a control character"
            : id.Contains('\uFFFD') ? "is not valid UTF-8. Save the file as UTF-8"
            : !known.TryAdd(id, element) ? $"was used on line {known[id].Line} already"
            : null;
        if (problem is not null)
        {
            throw draft.Fault(element.Line, $"The {kind} id {Words.Quote(id)} {problem}.");
        }
    }

    private double CostOf(DraftElement element) =>
        element.Cost is not { } text ? 1
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var cost) && cost >= 0 && cost <= Limits.Money
            ? cost + 0.0
        : throw draft.Fault(element.Line, $"The cost, {Words.Quote(text)}, must be a number from 0 to {Limits.Money}.");

    private void WarnOfOddLinks(List<DraftElement> links)
    {
        if (draft.Links.Items.FindAll(link => link.Source == link.Target) is [var first, ..] loops)
        {
            draft.Warn($"Dropped {Words.Count(loops.Count, "self-loop")}, starting at node '{first.Source}' on line {first.Line}.");
        }

        if (links.Count == 0 && draft.Nodes.Items.Count > 1)
        {
            draft.Warn("The file has no links, so each cluster must fit one node.");
        }

        var directions = draft.IsDirected ? links.Select(link => (link.Source, link.Target)).ToHashSet() : [];
        if (directions.Count(pair => directions.Contains((pair.Target, pair.Source))) / 2 is > 0 and var pairs)
        {
            draft.Warn($"Links are undirected, so the two directions listed for {Words.Count(pairs, "pair")} of nodes count as two links.");
        }
    }
}
