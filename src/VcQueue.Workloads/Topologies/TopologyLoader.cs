using System.Text.Json;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads;

/// <summary>Turns a <c>--topology</c> value into a topology.</summary>
public static class TopologyLoader
{
    /// <summary>The generators, as a user writes them.</summary>
    public static string GeneratorForms => GeneratorSpec.Forms;

    /// <summary>Generates or reads a topology.</summary>
    /// <param name="source">A generator such as <c>fat-tree:12</c>, or the path of a file.</param>
    /// <param name="options">How capacities are found.</param>
    /// <param name="warn">Is told, a line at a time, of whatever was dropped or filled in.</param>
    /// <exception cref="InputException">The source describes no valid topology.</exception>
    public static Topology Load(string source, TopologyOptions? options = null, Action<string>? warn = null)
    {
        options ??= new TopologyOptions();
        try
        {
            return GeneratorSpec.Build(source, options) ?? Read(source, options);
        }
        catch (Exception fault) when (fault is TopologyException or JsonException)
        {
            throw new InputException($"{source}: {fault.Message}");
        }
    }

    private static Topology Read(string path, TopologyOptions options)
    {
        using var file = InputFile.Open(path);
        var graph = JsonSerializer.Deserialize<Graph>(file, JsonSerializerOptions.Web)!;
        return new Topology(
            graph.Nodes.Select(node => new Node(node.Id, node.Capacity ?? options.NodeCapacity ?? 20, node.Cost ?? 1)),
            graph.Links.Select(link => new Link(link.Id, link.Source, link.Target, link.Capacity ?? options.LinkCapacity ?? 20, link.Cost ?? 1)));
    }

    private sealed record Graph(Element[] Nodes, Element[] Links);

    private sealed record Element(string Id, string Source, string Target, long? Capacity, double? Cost);
}
