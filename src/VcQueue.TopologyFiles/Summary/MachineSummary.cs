using VcQueue.Core;

namespace VcQueue.Workloads;

/// <summary>One resource beside compute.</summary>
/// <param name="Servers">How many servers have any.</param>
/// <param name="Amounts">What those servers have.</param>
/// <param name="Devices">How many devices it is split into, over all servers.</param>
public sealed record ResourceFigures(string Name, int Servers, CapacityFigures Amounts, long Devices);

/// <summary>One label.</summary>
/// <param name="Servers">How many servers have it.</param>
/// <param name="Values">For each value, how many servers have that one. The commonest is first.</param>
public sealed record LabelFigures(string Name, int Servers, IReadOnlyDictionary<string, int> Values);

/// <summary>What the servers of a topology have beside compute.</summary>
/// <param name="Drained">The ids of the nodes that start drained.</param>
public sealed record MachineSummary(
    IReadOnlyList<ResourceFigures> Resources, IReadOnlyList<LabelFigures> Labels, IReadOnlyList<string> Drained)
{
    /// <summary>Sums up the servers. Resources and labels are in the order of their names.</summary>
    public static MachineSummary Of(Topology topology)
    {
        var servers = topology.Nodes.Where((_, node) => topology.IsServer(node)).ToList();
        var resources = servers
            .SelectMany(server => server.Resources?.Where(resource => resource.Value > 0) ?? [], (server, stock) => (server, stock))
            .GroupBy(held => held.stock.Key)
            .Select(held => new ResourceFigures(
                held.Key,
                held.Count(),
                TopologySummary.FiguresOf([.. held.Select(one => one.stock.Value)]),
                held.Sum(one => (long)(one.server.Devices?.GetValueOrDefault(held.Key) ?? 0))));
        var labels = servers.SelectMany(server => server.Labels?.AsEnumerable() ?? [])
            .GroupBy(label => label.Key, label => label.Value)
            .Select(values => new LabelFigures(
                values.Key,
                values.Count(),
                new OrderedDictionary<string, int>(values.CountBy(value => value).OrderByDescending(value => value.Value))));
        return new MachineSummary(
            [.. resources.OrderBy(resource => resource.Name, StringComparer.Ordinal)],
            [.. labels.OrderBy(label => label.Name, StringComparer.Ordinal)],
            [.. topology.Nodes.Where(node => node.Drained).Select(node => node.Id)]);
    }
}
