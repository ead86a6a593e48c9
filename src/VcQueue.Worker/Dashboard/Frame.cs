using System.Text.Json;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>What the page shows at one sequence.</summary>
internal sealed class Frame
{
    private const int MostResources = 8;
    private const int MostListed = 50;

    private readonly EngineOptions _options;
    private readonly KeyValuePair<string, ResourceUse>[] _resources;
    private readonly IReadOnlyList<TenantUse> _tenants;
    private readonly List<(int Element, HardwareState State)> _outOfUse = [];
    private readonly Topology _physical;

    /// <summary>Only copies, since decisions wait for it.</summary>
    public Frame(Engine engine, long takenAt)
    {
        (Figures, Graph, Fabric, TakenAt) = (new SubstrateView(engine, withElements: false), engine.Graph, engine.Fabric, takenAt);
        (_options, _physical, _tenants) = (engine.Options, engine.Topology, engine.Tenants());
        _resources = [.. ResourcesShown(Figures.Metrics)];
        for (var element = 0; element < _physical.ElementCount; element++)
        {
            if (engine.HardwareOf(element) is { Drained: true } state)
            {
                _outOfUse.Add((element, state));
            }
        }

        Levels = new Levels(engine, [.. _resources.Select(resource => resource.Key)], _outOfUse.Select(outage => outage.Element));
    }

    public SubstrateView Figures { get; }

    public Topology Graph { get; }

    public Fabric? Fabric { get; }

    public Levels Levels { get; }

    public long TakenAt { get; }

    /// <summary>The resources that get a chart and a colouring, by name. Where there are too many, those in use come first.</summary>
    public static IEnumerable<KeyValuePair<string, ResourceUse>> ResourcesShown(EngineMetrics figures) => figures.Resources
        .Where(resource => resource.Value.Capacity > 0)
        .OrderBy(resource => resource.Value.Load == 0)
        .Take(MostResources)
        .OrderBy(resource => resource.Key, StringComparer.Ordinal);

    /// <summary>Writes what the page's cards need beside the figures, into the open object.</summary>
    public void WriteOverview(Utf8JsonWriter json)
    {
        json.WriteString("algorithm", _options.Algorithm.Name);
        json.WriteBoolean("overbooks", _options.Algorithm == Algorithm.Covce || _options.Algorithm == Algorithm.Gvop);
        json.WriteString("routing", _options.Routing == Routing.Ecmp ? "ecmp" : _options.NoTransit ? "path, no transit" : "path");
        json.WriteNumber("outageCount", _outOfUse.Count);
        json.WriteNumber("tenantCount", _tenants.Count);
        Write("resources", _resources.Select(resource => new { Name = resource.Key, resource.Value.Load, resource.Value.Capacity }));
        Write("outages", _outOfUse.OrderBy(outage => !outage.State.Failed).Take(MostListed).Select(outage => new
        {
            Id = _physical.IdOf(outage.Element),
            IsNode = _physical.IsNode(outage.Element),
            State = ElementView.WordFor(outage.State),
        }));

        // The largest, but in the order of their names, so that the list holds still.
        var largest = _tenants.OrderByDescending(tenant => tenant.Used.GetValueOrDefault("vms")).Take(MostListed);
        Write("tenants", largest.OrderBy(tenant => tenant.Tenant, StringComparer.Ordinal));

        void Write<T>(string name, IEnumerable<T> items)
        {
            json.WritePropertyName(name);
            json.WriteValue(items);
        }
    }
}
