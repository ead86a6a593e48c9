using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>A node or link as its file spells it. Nothing in it has been checked.</summary>
internal sealed class DraftElement(long line)
{
    public long Line => line;

    public string? Id { get; set; }

    /// <summary>What a node is to be called, if not by the id that the file's links know it by.</summary>
    public string? Name { get; set; }

    public string? Source { get; set; }

    public string? Target { get; set; }

    public string? Capacity { get; set; }

    /// <summary>The unit of the capacity, where an attribute of its own holds that, as <c>LinkSpeedUnits</c> does.</summary>
    public string? Unit { get; set; }

    public string? Cost { get; set; }

    public bool IsSwitch { get; set; }
}

/// <summary>What every format is read into, so that all of them get the same checks, defaults and messages.</summary>
internal sealed class GraphDraft(string file, TopologyOptions options, Action<string> warn)
{
    public string File => file;

    public TopologyOptions Options => options;

    public DraftList Nodes { get; } = new("node", options.NodeCapacityAttribute, options.NodeIdAttribute);

    public DraftList Links { get; } = new("link", options.LinkCapacityAttribute, nameAttribute: null);

    /// <summary>Whether the file may list one cable once for each direction.</summary>
    public bool IsDirected { get; set; }

    /// <summary>Whether link ids may repeat. networkx numbers a multigraph's edges from 0 for each pair of nodes.</summary>
    public bool LinkIdsMayRepeat { get; set; }

    public DraftElement Add(DraftList list, long line)
    {
        if (Nodes.Items.Count + Links.Items.Count >= Limits.Elements)
        {
            throw Fault(line, $"The topology passes the limit of {Limits.Elements} nodes and links.");
        }

        list.Items.Add(new DraftElement(line));
        return list.Items[^1];
    }

    public InputException Fault(long line, string cause) => new(file, line, cause);

    /// <summary>Takes a warning that names its file already.</summary>
    public Action<string> Report => warn;

    public void Warn(string message) => warn($"{file}: {message}");
}

/// <summary>The nodes, or the links, of a <see cref="GraphDraft"/>.</summary>
internal sealed class DraftList(string kind, string? capacityAttribute, string? nameAttribute)
{
    private const int MostAttributes = 1000;
    private readonly Dictionary<string, string> _keys = [];
    private readonly string? _nameKey = nameAttribute is null ? null : Words.Key(nameAttribute);

    /// <summary><c>node</c> or <c>link</c>, as in messages and option names.</summary>
    public string Kind => kind;

    public string CapacityKey { get; } = Words.Key(capacityAttribute ?? "capacity");

    public List<DraftElement> Items { get; } = [];

    /// <summary>The names of the attributes that were seen, for hints.</summary>
    public IEnumerable<string> Attributes => _keys.Keys.Where(name => _keys[name] is not ("id" or "source" or "target" or ""));

    /// <summary>Takes in an attribute, if it is one that matters. The first value stands, and an empty one is none.</summary>
    public void Set(DraftElement element, string attribute, string? value)
    {
        if (string.IsNullOrWhiteSpace(value))
        {
            return;
        }

        if (!_keys.TryGetValue(attribute, out var key))
        {
            key = Words.Key(attribute);
            if (_keys.Count < MostAttributes)
            {
                _keys[attribute] = key;
            }
        }

        value = value.Trim();
        element.Name ??= key == _nameKey ? value : null;
        element.Capacity ??= key == CapacityKey ? value : null;
        element.Unit ??=
            key.StartsWith(CapacityKey, StringComparison.Ordinal) && key[CapacityKey.Length..] is "unit" or "units" ? value : null;
        element.Id ??= key == "id" ? value : null;
        element.Source ??= key is "source" or "from" ? value : null;
        element.Target ??= key is "target" or "to" ? value : null;
        element.Cost ??= key == "cost" ? value : null;
        element.IsSwitch |= key is "type" or "role" or "kind" && value.Equals("switch", StringComparison.OrdinalIgnoreCase);
    }
}
