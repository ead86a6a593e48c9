namespace VcQueue.Workloads;

/// <summary>A CSV list of links, one to a row. The nodes are those that the rows name.</summary>
internal sealed class LinkListReader(Sheet sheet, GraphDraft draft)
{
    private static readonly (string Source, string Target)[] EndColumns =
    [
        ("source", "target"), ("source", "destination"), ("src", "dst"), ("src", "dest"), ("from", "to"), ("node1", "node2"),
        ("nodea", "nodeb"), ("sourcenode", "targetnode"), ("fromnode", "tonode"), ("devicea", "deviceb"), ("a", "b"), ("u", "v"),
    ];

    private readonly Dictionary<string, DraftElement> _nodes = [];

    public static bool Begins(string line) => Sheet.Begins(line, IsHeader);

    public static void Read(InputBuffer input, GraphDraft draft)
    {
        var sheet = Sheet.Open(input, IsHeader, draft.Options.DecimalMark) ?? throw new InputException(
            $"{draft.File}: No row is a header with the columns 'source' and 'target'. Add one, such as: source,target,capacity");
        draft.IsDirected = true;
        new LinkListReader(sheet, draft).ReadRows();
    }

    private static bool IsHeader(string[] keys) => EndColumns.Any(ends => keys.Contains(ends.Source) && keys.Contains(ends.Target));

    private void ReadRows()
    {
        var (source, target) = EndColumns.First(ends => sheet.Column(ends.Source) is not null && sheet.Column(ends.Target) is not null);
        var (from, to) = (EndAt(source), EndAt(target));
        var (id, cost) = (sheet.Column("id", "linkid", "link"), sheet.Column("cost"));
        var capacity = draft.Options.LinkCapacityAttribute is null
            ? sheet.Column("capacity", "linkcapacity", "bandwidth", "speed", "linkspeed")
            : sheet.Column(draft.Links.CapacityKey);
        var headerUnit = draft.Options.LinkCapacityUnit is { HasUnit: true } ? Words.Unit(sheet.FirstRow[capacity]) : null;
        var unit = capacity is null ? null : sheet.Column(Words.Key(sheet.FirstRow[capacity]) + "unit", "unit", "units");

        // Only so that a hint can name the columns.
        Array.ForEach(sheet.FirstRow.Cells, name => draft.Links.Set(new DraftElement(0), name, name));
        foreach (var row in sheet.Rows(draft.Report))
        {
            var link = sheet.Misfit(row) is { } misfit ? throw draft.Fault(row.Line, misfit) : draft.Add(draft.Links, row.Line);
            (link.Source, link.Target) = (NodeAt(row, from), NodeAt(row, to));
            (link.Id, link.Capacity, link.Cost) = (Text(row, id), Number(row, capacity), Number(row, cost));
            link.Unit = Text(row, unit) ?? headerUnit;
        }

        // Nothing declares the nodes, so a slip in a name makes a new one and cuts the network in two.
        if (_nodes.Keys.GroupBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(names => names.Count() > 1) is { } alike)
        {
            draft.Warn($"{string.Join(" and ", alike.Take(2).Select(Words.Quote))} differ only in letter case, and count as two nodes.");
        }
    }

    private (int? Id, int? Capacity) EndAt(string key) => (sheet.Column(key), sheet.Column(key + draft.Nodes.CapacityKey));

    private string? NodeAt(SheetRow row, (int? Id, int? Capacity) end)
    {
        if (Text(row, end.Id) is not { } id)
        {
            return null;
        }

        if (!_nodes.TryGetValue(id, out var node))
        {
            node = _nodes[id] = draft.Add(draft.Nodes, row.Line);
            node.Id = id;
        }

        var capacity = Number(row, end.Capacity);
        node.Capacity ??= capacity;
        return capacity is null || Quantity.Parse(capacity) == Quantity.Parse(node.Capacity!)
            ? id
            : throw draft.Fault(
                row.Line, $"{Words.Quote(id)} has the capacity {Words.Quote(capacity)} here, but {Words.Quote(node.Capacity!)} above.");
    }

    private static string? Text(SheetRow row, int? column) => row[column] is { Length: > 0 } cell ? cell : null;

    private string? Number(SheetRow row, int? column) => sheet.Numbers.Plain(row[column], row.Line) ?? Text(row, column);
}
