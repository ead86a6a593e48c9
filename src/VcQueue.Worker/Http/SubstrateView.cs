using System.Text.Json;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>How much of a substrate an answer holds.</summary>
internal enum SubstrateDetail
{
    /// <summary>The figures alone.</summary>
    Summary,

    /// <summary>Also each element's numbers, as columns, for a caller that has the wiring already.</summary>
    State,

    /// <summary>Also the wiring, as a topology file.</summary>
    Full,
}

/// <summary>A copy of what the engine knows at one sequence, so that a slow reader never holds up a decision.</summary>
internal sealed class SubstrateView
{
    private readonly Topology _topology;
    private readonly EngineMetrics _figures;
    private readonly (long Load, double Price)[] _elements;
    private readonly HashSet<int> _drained = [];

    public SubstrateView(Engine engine, bool withElements)
    {
        (Sequence, _topology, _figures) = (engine.Sequence, engine.Topology, engine.Measure());
        _elements = new (long, double)[withElements ? _topology.ElementCount : 0];
        for (var element = 0; element < _elements.Length; element++)
        {
            var state = engine.StateOf(element);
            _elements[element] = (state.Load, state.Price);
            if (state.Drained)
            {
                _drained.Add(element);
            }
        }
    }

    public long Sequence { get; }

    public bool HasElements => _elements.Length > 0;

    /// <summary>Writes its fields into the open object.</summary>
    public async Task WriteAsync(Utf8JsonWriter json, SubstrateDetail detail, CancellationToken token)
    {
        json.WriteNumber("sequence", Sequence);
        WriteSummary(json);
        var nodes = _topology.Nodes.Count;
        foreach (var (name, first, count) in new[] { ("nodes", 0, nodes), ("links", nodes, _topology.Links.Count) })
        {
            var elements = Enumerable.Range(first, count);
            if (detail == SubstrateDetail.Full)
            {
                await json.WriteListAsync(name, elements, element => WriteElement(json, element), token);
            }
            else if (detail == SubstrateDetail.State)
            {
                json.WriteStartObject(name);
                await json.WriteListAsync("capacity", elements, element => json.WriteNumberValue(_topology.CapacityOf(element)), token);
                await json.WriteListAsync("load", elements, element => json.WriteNumberValue(_elements[element].Load), token);
                await json.WriteListAsync("price", elements, element => json.WriteNumberValue(_elements[element].Price), token);
                await json.WriteListAsync(
                    "drained", elements.Where(_drained.Contains), element => json.WriteNumberValue(element - first), token);
                json.WriteEndObject();
            }
        }
    }

    private void WriteElement(Utf8JsonWriter json, int element)
    {
        json.WriteStartObject();
        json.WriteString("id"u8, _topology.IdOf(element));
        if (!_topology.IsNode(element) && _topology.EndsOf(element) is var (source, target))
        {
            json.WriteString("source"u8, _topology.IdOf(source));
            json.WriteString("target"u8, _topology.IdOf(target));
        }

        json.WriteNumber("capacity"u8, _topology.CapacityOf(element));
        json.WriteNumber("cost"u8, _topology.CostOf(element));
        json.WriteNumber("load"u8, _elements[element].Load);
        json.WriteNumber("price"u8, _elements[element].Price);
        json.WriteBoolean("drained"u8, _drained.Contains(element));
        json.WriteEndObject();
    }

    private void WriteSummary(Utf8JsonWriter json)
    {
        var tally = _figures.Tally;
        json.WriteStartObject("summary");
        WriteNumbers(
            json,
            ("profit", tally.Profit),
            ("primalCost", _figures.PrimalCost),
            ("alpha", _figures.Alpha),
            ("violation", _figures.Violation),
            ("averageViolation", _figures.AverageViolation),
            ("violationBound", _figures.ViolationBound),
            ("relativeProfit", _figures.RelativeProfit),
            ("averageRelativeProfit", _figures.AverageRelativeProfit),
            ("acceptanceRatio", _figures.AcceptanceRatio),
            ("activeClusters", _figures.ActiveClusters),
            ("accepted", tally.Accepted),
            ("unembeddable", tally.Unembeddable),
            ("noCapacity", tally.NoCapacity),
            ("pricedOut", tally.PricedOut),
            ("refused", tally.RefusedInvalid + tally.RefusedOther),
            ("released", tally.Released),
            ("expired", tally.Expired),
            ("moved", tally.Moved),
            ("evicted", tally.Evicted));
        WriteUse(json, "nodes", _topology.Nodes.Count, _figures.Nodes);
        WriteUse(json, "links", _topology.Links.Count, _figures.Links);
        json.WriteEndObject();
    }

    private static void WriteUse(Utf8JsonWriter json, string name, int count, ResourceUse use)
    {
        json.WriteStartObject(name);
        WriteNumbers(
            json,
            ("count", count),
            ("load", use.Load),
            ("capacity", use.Capacity),
            ("overloaded", use.Overloaded),
            ("drained", use.Drained));
        json.WriteEndObject();
    }

    private static void WriteNumbers(Utf8JsonWriter json, params ReadOnlySpan<(string Name, double Value)> numbers)
    {
        foreach (var (name, value) in numbers)
        {
            json.WriteNumber(name, value);
        }
    }
}
