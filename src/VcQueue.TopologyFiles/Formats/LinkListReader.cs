namespace VcQueue.Workloads;

/// <summary>A CSV list of links, one to a row. The nodes are those that the rows name.</summary>
internal sealed class LinkListReader(Sheet sheet, GraphDraft draft)
{
    private static readonly (string Source, string Target)[] EndColumns =
    [
        ("source", "target"), ("source", "destination"), ("src", "dst"), ("src", "dest"), ("from", "to"), ("node1", "node2"),
        ("nodea", "nodeb"), ("sourcenode", "targetnode"), ("fromnode", "tonode"), ("devicea", "deviceb"), ("a", "b"), ("u", "v"),
        ("sideadevice", "sidebdevice"),
    ];

    private readonly Dictionary<string, DraftElement> _nodes = [];

    public static bool Begins(string line) => Sheet.Begins(line, IsHeader);

    public static void Read(InputBuffer input, GraphDraft draft)
    {
        var sheet = Sheet.Open(input, IsHeader, draft.Options.DecimalMark) ?? throw new InputException(
            $"{draft.File}: No row is a header with the columns 'source' and 'target'. Add one, such as: source,target,capacity. "
            + "A list of servers needs a column 'name' and a size or label, such as: name,cpus,memory,rack");
        draft.IsDirected = true;
        new LinkListReader(sheet, draft).ReadRows();
    }

    private static bool IsHeader(string[] keys) => EndColumns.Any(ends => keys.Contains(ends.Source) && keys.Contains(ends.Target));

    private void ReadRows()
    {
        var (source, target) = EndColumns.First(ends => sheet.Has(ends.Source) && sheet.Has(ends.Target));
        var (from, to) = (EndAt(source), EndAt(target));

        // A column such as Cores can only be meant for the server, which such a table has first.
        from.Capacity ??= draft.Options.NodeCapacityAttribute is null ? null : sheet.Column(draft.Nodes.CapacityKey);
        var (id, cost) = (sheet.Column("id", "linkid", "link"), sheet.Column("cost"));
        var count = draft.Options.LinkCountAttribute is { } attribute ? sheet.Column(Words.Key(attribute)) : null;
        var capacity = draft.Options.LinkCapacityAttribute is null
            ? sheet.Column("capacity", "linkcapacity", "bandwidth", "speed", "linkspeed")
            : sheet.Column(draft.Links.CapacityKey);
        var unit = capacity is null ? null : sheet.Column(Words.Key(sheet.FirstRow[capacity]) + "unit", "unit", "units");
        var cables = new CableFilter(sheet);
        var unused = sheet.Unused.ToHashSet();
        foreach (var (column, name) in sheet.FirstRow.Cells.Index().Where(column => column.Item.Length > 0))
        {
            draft.Links.Saw(name, isUsed: !unused.Contains(column));
        }

        foreach (var row in InUse(cables, from.Id, to.Id))
        {
            var link = draft.Add(draft.Links, row.Line);
            (link.Source, link.Target) = (NodeAt(row, from, cables.IsPanel(row, 0)), NodeAt(row, to, cables.IsPanel(row, 1)));
            (link.Id, link.Count) = (row.Text(id), sheet.Number(row, count));
            link.Capacity = draft.Links.UnlessNaN(link, sheet.Number(row, capacity));
            link.Cost = draft.Links.UnlessNaN(link, sheet.Number(row, cost));
            link.Unit = row.Text(unit) ?? (draft.Options.LinkCapacityUnit is { HasUnit: true } ? sheet.UnitOf(capacity) : null);
        }

        if (draft.Nodes.Items.FindAll(node => node.IsSwitch) is [_, ..] panels)
        {
            draft.Warn($"Patch panels are not traced, and count as switches: {Words.List(panels.Select(node => node.Id!))}.");
        }

        // Nothing declares the nodes, so a slip in a name makes a new one and cuts the network in two.
        if (_nodes.Keys.GroupBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(names => names.Count() > 1) is { } alike)
        {
            draft.Warn($"{string.Join(" and ", alike.Take(2).Select(Words.Quote))} differ only in letter case, and count as two nodes.");
        }
    }

    // A table in which no cable is laid yet is a plan, and is read as one.
    private List<SheetRow> InUse(CableFilter cables, int? from, int? to)
    {
        var skipped = new SkippedRows(draft.File, draft.Report);
        List<SheetRow> rows = [];
        foreach (var row in sheet.Rows(draft.Report))
        {
            if (rows.Count > Contracts.Limits.Elements)
            {
                throw draft.OverLimit(row.Line);
            }

            var lacksDevice = cables.NamesPorts && (row[from] == "" || row[to] == "");
            var reason = sheet.Misfit(row) is { } misfit ? throw draft.Fault(row.Line, misfit)
                : cables.WhyNoLink(row) ?? (lacksDevice ? "no device at one end" : null);
            if (Keeps(row, reason))
            {
                rows.Add(row);
            }
        }

        var isPlan = rows.Count > 0 && rows.TrueForAll(cables.IsPlanned);
        rows = isPlan ? rows : rows.FindAll(row => Keeps(row, cables.WhyUnused(row)));
        skipped.Report();
        if (isPlan)
        {
            draft.Warn("Every cable is only planned, so this is read as a plan. Once one is connected, the planned ones are left out.");
        }

        return rows;

        bool Keeps(SheetRow row, string? reason)
        {
            if (reason is not null)
            {
                skipped.Add(row.Line, reason);
            }

            return reason is null;
        }
    }

    private (int? Id, int? Capacity) EndAt(string key) => (sheet.Column(key), sheet.Column(key + draft.Nodes.CapacityKey));

    private string? NodeAt(SheetRow row, (int? Id, int? Capacity) end, bool isPanel)
    {
        if (row.Text(end.Id) is not { } id)
        {
            return null;
        }

        if (!_nodes.TryGetValue(id, out var node))
        {
            node = _nodes[id] = draft.Add(draft.Nodes, row.Line);
            node.Id = id;
        }

        var capacity = draft.Nodes.UnlessNaN(node, sheet.Number(row, end.Capacity));
        node.IsSwitch |= isPanel;
        node.Capacity ??= capacity;
        return capacity is null || Quantity.Parse(capacity) == Quantity.Parse(node.Capacity!)
            ? id
            : throw draft.Fault(
                row.Line, $"{Words.Quote(id)} has the capacity {Words.Quote(capacity)} here, but {Words.Quote(node.Capacity!)} above.");
    }
}
