using System.Text.Json;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>A copy of each element that embeddings name: the hardware, or under <c>ecmp</c> its servers, pools and bundles.</summary>
internal sealed class ElementsView
{
    private readonly Topology _graph;
    private readonly Fabric? _fabric;
    private readonly (long Load, double Price, bool Drained)[] _elements;
    private readonly IReadOnlyList<ResourceState>?[] _resources;

    // By physical element: whether each one that is drained has failed.
    private readonly Dictionary<int, bool> _closed = [];

    public ElementsView(Engine engine)
    {
        (_graph, _fabric) = (engine.Graph, engine.Fabric);
        (_elements, _resources) = (new (long, double, bool)[_graph.ElementCount], new IReadOnlyList<ResourceState>?[_graph.Nodes.Count]);
        for (var element = 0; element < _elements.Length; element++)
        {
            var state = engine.StateOf(element);
            _elements[element] = (state.Load, state.Price, state.Drained);
            if (_graph.IsNode(element) && _graph.Nodes[element].Resources is { Count: > 0 })
            {
                _resources[element] = engine.ResourcesOf(element);
            }
        }

        for (var element = 0; element < engine.Topology.ElementCount; element++)
        {
            if (engine.HardwareOf(element) is { Drained: true, Failed: var failed })
            {
                _closed[element] = failed;
            }
        }
    }

    /// <summary>Writes the fields <c>nodes</c> and <c>links</c> into the open object.</summary>
    public async Task WriteAsync(Utf8JsonWriter json, SubstrateDetail detail, CancellationToken token)
    {
        var nodes = _graph.Nodes.Count;
        foreach (var (name, first, count) in new[] { ("nodes", 0, nodes), ("links", nodes, _graph.Links.Count) })
        {
            var elements = Enumerable.Range(first, count);
            if (detail == SubstrateDetail.Full)
            {
                await json.WriteListAsync(name, elements, element => WriteElement(json, element), token);
                continue;
            }

            json.WriteStartObject(name);
            await json.WriteListAsync("capacity", elements, element => json.WriteNumberValue(_graph.CapacityOf(element)), token);
            await json.WriteListAsync("load", elements, element => json.WriteNumberValue(_elements[element].Load), token);
            await json.WriteListAsync("price", elements, element => json.WriteNumberValue(_elements[element].Price), token);
            await json.WriteListAsync(
                "drained", elements.Where(element => _elements[element].Drained), element => json.WriteNumberValue(element - first), token);
            json.WriteEndObject();
        }
    }

    private void WriteElement(Utf8JsonWriter json, int element)
    {
        json.WriteStartObject();
        json.WriteString("id"u8, _graph.IdOf(element));
        if (!_graph.IsNode(element) && _graph.EndsOf(element) is var (source, target))
        {
            json.WriteString("source"u8, _graph.IdOf(source));
            json.WriteString("target"u8, _graph.IdOf(target));
        }

        json.WriteNumber("capacity"u8, _graph.CapacityOf(element));
        json.WriteNumber("cost"u8, _graph.CostOf(element));
        json.WriteNumber("load"u8, _elements[element].Load);
        json.WriteNumber("price"u8, _elements[element].Price);
        json.WriteBoolean("drained"u8, _elements[element].Drained);
        if (_graph.IsNode(element))
        {
            WriteMachine(json, element);
        }

        WriteHardware(json, _fabric?.MembersOf(element) ?? [element]);
        json.WriteEndObject();
    }

    private void WriteMachine(Utf8JsonWriter json, int element)
    {
        var (node, resources) = (_graph.Nodes[element], _resources[element]);
        json.WriteMap("resources", node.Resources, json.WriteNumberValue);
        json.WriteMap("devices", node.Devices, json.WriteNumberValue);
        json.WriteMap("labels", node.Labels, json.WriteStringValue);
        json.WriteMap("resourceLoads", resources?.Select(held => KeyValuePair.Create(held.Name, held.Load)), json.WriteNumberValue);
        json.WriteMap(
            "deviceLoads",
            node.Devices is null ? null : resources?.Where(held => held.DeviceLoads.Count > 0).ToDictionary(held => held.Name),
            held => json.WriteArray(held.DeviceLoads, json.WriteNumberValue));
    }

    private void WriteHardware(Utf8JsonWriter json, IReadOnlyList<int> members)
    {
        if (members.Count > 0 && members.All(_closed.GetValueOrDefault))
        {
            json.WriteBoolean("failed"u8, true);
        }

        if (_fabric is not null && members.Count > 1)
        {
            WriteIds("members", members);
            WriteIds("drainedMembers", members.Where(_closed.ContainsKey));
            WriteIds("failedMembers", members.Where(_closed.GetValueOrDefault));
        }

        void WriteIds(string name, IEnumerable<int> elements)
        {
            json.WritePropertyName(name);
            json.WriteArray(elements.Select(_fabric!.Physical.IdOf), json.WriteStringValue);
        }
    }
}
