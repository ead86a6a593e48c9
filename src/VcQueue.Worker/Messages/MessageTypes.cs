using System.Collections.Frozen;
using VcQueue.Contracts;

namespace VcQueue.Worker;

/// <summary>The type that an envelope or a header gives a message.</summary>
/// <param name="Name">As its sender wrote it.</param>
/// <param name="Command">The command that it names, or null if it names none.</param>
internal sealed record StatedType(string Name, string? Command);

/// <summary>The names that MassTransit and CloudEvents have for the commands and events of <see cref="MessageKinds"/>.</summary>
internal static class MessageTypes
{
    private static readonly FrozenDictionary<string, string> CommandsByClass =
        MessageKinds.Commands.ToFrozenDictionary(kind => kind.Class.Name, kind => kind.Name);

    private static readonly FrozenDictionary<string, string> UrnsByEvent =
        MessageKinds.Events.ToFrozenDictionary(kind => kind.Name, kind => $"urn:message:{ExchangeOf(kind.Class)}");

    /// <summary>The exchanges that MassTransit publishes our command types to.</summary>
    public static IEnumerable<string> CommandExchanges => MessageKinds.Commands.Select(kind => ExchangeOf(kind.Class));

    /// <summary>The types of event that are published, each with the exchange that MassTransit subscribes to for it.</summary>
    public static IEnumerable<(string Type, string Exchange)> EventExchanges =>
        MessageKinds.Events.Where(kind => kind.IsPublished).Select(kind => (kind.Name, ExchangeOf(kind.Class)));

    public static string UrnOfEvent(string type) => UrnsByEvent[type];

    /// <summary>MassTransit lists a class and its bases. The namespace does not count, so that a client may keep its own copy.</summary>
    public static StatedType? OfUrns(IEnumerable<string> urns) => urns
        .Where(urn => urn.Length > 0)
        .Select(urn => new StatedType(urn, CommandsByClass.GetValueOrDefault(urn[(urn.LastIndexOf(':') + 1)..])))
        .OrderBy(stated => stated.Command is null)
        .FirstOrDefault();

    /// <summary>The last part of a dotted type counts, as in <c>com.example.vcqueue.release</c> or <c>….ReleaseCluster</c>.</summary>
    public static StatedType? OfCloudEvent(string? type)
    {
        if (string.IsNullOrEmpty(type))
        {
            return null;
        }

        var last = type[(type.LastIndexOf('.') + 1)..];
        return new StatedType(type, MessageKinds.FindCommand(last)?.Name ?? CommandsByClass.GetValueOrDefault(last));
    }

    private static string ExchangeOf(Type message) => $"{message.Namespace}:{message.Name}";
}
