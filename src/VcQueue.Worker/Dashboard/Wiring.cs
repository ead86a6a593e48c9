using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>All that the page's layout depends on. The page reads it once, and again when <see cref="Version"/> changes.</summary>
internal sealed class Wiring
{
    private readonly byte[] _isServer;
    private readonly Fabric? _fabric;

    /// <param name="graph">What embeddings name: the hardware now, or the tree of its pools.</param>
    /// <param name="original">The hardware at the start. A server whose capacity was set to 0 is still drawn in its rack.</param>
    public Wiring(Topology graph, Fabric? fabric, Topology original)
    {
        (Graph, _fabric) = (graph, fabric);
        _isServer = [.. graph.Nodes.Select((node, at) => (byte)(graph.IsServer(at) || WasServer(node.Id) ? 1 : 0))];
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(_isServer);
        for (var element = 0; element < graph.ElementCount; element++)
        {
            var (source, target) = graph.IsNode(element) ? (0, 0) : graph.EndsOf(element);
            hash.AppendData(MemoryMarshal.AsBytes(graph.IdOf(element).AsSpan()));
            hash.AppendData(MemoryMarshal.AsBytes<int>([source, target, fabric?.MembersOf(element).Count ?? 0]));
        }

        Version = Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 8);

        bool WasServer(string id) => original.FindNode(id) is { } node && original.IsServer(node);
    }

    public Topology Graph { get; }

    /// <summary>The same on every worker of a substrate, since a load balancer may send each poll to another.</summary>
    public string Version { get; }

    public async Task WriteAsync(Utf8JsonWriter json, CancellationToken token)
    {
        json.WriteStartObject();
        json.WriteString("version", Version);
        json.WriteBase64String("isServer", _isServer);
        var links = Enumerable.Range(Graph.Nodes.Count, Graph.Links.Count);
        var elements = Enumerable.Range(0, Graph.ElementCount);
        await json.WriteListAsync("ids", elements, element => json.WriteStringValue(Graph.IdOf(element)), token);
        await json.WriteListAsync("sources", links, link => json.WriteNumberValue(Graph.EndsOf(link).Source), token);
        await json.WriteListAsync("targets", links, link => json.WriteNumberValue(Graph.EndsOf(link).Target), token);
        if (_fabric is { } fabric)
        {
            await json.WriteListAsync("members", elements, element => WriteMembers(json, fabric, element), token);
        }

        json.WriteEndObject();
    }

    // A pool or bundle of one member has that member's id already.
    private static void WriteMembers(Utf8JsonWriter json, Fabric fabric, int element) =>
        json.WriteValue(fabric.MembersOf(element) is { Count: > 1 } members ? members.Select(fabric.Physical.IdOf) : null);
}
