using System.Collections.Frozen;
using VcQueue.Contracts;

namespace VcQueue.Worker;

/// <summary>The names that MassTransit and CloudEvents have for our commands and events.</summary>
internal static class MessageTypes
{
    private const string Namespace = "VcQueue.Contracts";

    private static readonly FrozenDictionary<string, string> CommandsByClass = new Dictionary<string, string>
    {
        [nameof(RequestCluster)] = "request",
        [nameof(QuoteCluster)] = "quote",
        [nameof(ReleaseCluster)] = "release",
        [nameof(Drain)] = "drain",
        [nameof(Undrain)] = "undrain",
        [nameof(Fail)] = "fail",
        [nameof(SetCapacity)] = "set-capacity",
        [nameof(Extend)] = "extend",
    }.ToFrozenDictionary();

    private static readonly FrozenDictionary<string, string> ClassesByEvent = new Dictionary<string, string>
    {
        ["accepted"] = nameof(Accepted),
        ["rejected"] = nameof(Rejected),
        ["quoted"] = nameof(Quoted),
        ["released"] = nameof(Released),
        ["moved"] = nameof(Moved),
        ["evicted"] = nameof(Evicted),
        ["substrate-changed"] = nameof(SubstrateChanged),
        ["refused"] = nameof(Refused),
    }.ToFrozenDictionary();

    private static readonly FrozenDictionary<string, string> UrnsByEvent =
        ClassesByEvent.ToFrozenDictionary(pair => pair.Key, pair => $"urn:message:{Namespace}:{pair.Value}");

    /// <summary>The exchanges that MassTransit publishes our command types to.</summary>
    public static IEnumerable<string> CommandExchanges => CommandsByClass.Keys.Select(name => $"{Namespace}:{name}");

    /// <summary>The types of event that are published, each with the exchange that MassTransit subscribes to for it.</summary>
    public static IEnumerable<(string Type, string Exchange)> EventExchanges =>
        ClassesByEvent.Where(pair => pair.Key != "quoted").Select(pair => (pair.Key, $"{Namespace}:{pair.Value}"));

    public static string UrnOfEvent(string type) => UrnsByEvent[type];

    /// <summary>The namespace does not count, so that a client may keep its own copy of a class.</summary>
    public static string? CommandOfUrn(string urn) => CommandsByClass.GetValueOrDefault(urn[(urn.LastIndexOf(':') + 1)..]);

    /// <summary>The last part of a dotted type, as in <c>com.example.vcqueue.release</c>, if it names a command.</summary>
    public static string? CommandOfCloudEvent(string type)
    {
        var last = type[(type.LastIndexOf('.') + 1)..];
        return CommandsByClass.Values.FirstOrDefault(known => known.Equals(last, StringComparison.OrdinalIgnoreCase));
    }
}
