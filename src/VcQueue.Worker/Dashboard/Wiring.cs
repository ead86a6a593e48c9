using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>All that the page's layout depends on. The page reads it once, and again when <see cref="Version"/> changes.</summary>
internal sealed class Wiring
{
    private readonly byte[] _isServer;

    /// <param name="topology">The hardware now.</param>
    /// <param name="original">The hardware at the start. A server whose capacity was set to 0 is still drawn in its rack.</param>
    public Wiring(Topology topology, Topology original)
    {
        Topology = topology;
        _isServer = [.. topology.Nodes.Select(node => (byte)(node.Capacity > 0 || WasServer(node.Id) ? 1 : 0))];
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(_isServer);
        for (var element = 0; element < topology.ElementCount; element++)
        {
            var (source, target) = topology.IsNode(element) ? (0, 0) : topology.EndsOf(element);
            hash.AppendData(MemoryMarshal.AsBytes(topology.IdOf(element).AsSpan()));
            hash.AppendData(MemoryMarshal.AsBytes<int>([source, target]));
        }

        Version = Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 8);

        bool WasServer(string id) => original.FindNode(id) is { } node && original.CapacityOf(node) > 0;
    }

    public Topology Topology { get; }

    /// <summary>The same on every worker of a substrate, since a load balancer may send each poll to another.</summary>
    public string Version { get; }

    public async Task WriteAsync(Utf8JsonWriter json, CancellationToken token)
    {
        json.WriteStartObject();
        json.WriteString("version", Version);
        json.WriteBase64String("isServer", _isServer);
        var links = Enumerable.Range(Topology.Nodes.Count, Topology.Links.Count);
        await json.WriteListAsync(
            "ids", Enumerable.Range(0, Topology.ElementCount), element => json.WriteStringValue(Topology.IdOf(element)), token);
        await json.WriteListAsync("sources", links, link => json.WriteNumberValue(Topology.EndsOf(link).Source), token);
        await json.WriteListAsync("targets", links, link => json.WriteNumberValue(Topology.EndsOf(link).Target), token);
        json.WriteEndObject();
    }
}
