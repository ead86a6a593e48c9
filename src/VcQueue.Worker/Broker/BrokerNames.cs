namespace VcQueue.Worker;

/// <summary>What a substrate's queues and exchanges are called.</summary>
public static class BrokerNames
{
    /// <summary>The topic exchange that every substrate publishes to, with the routing key <c>NAME.TYPE</c>.</summary>
    public const string EventExchange = "vcqueue.events";

    /// <summary>Where MassTransit carries its trace context.</summary>
    internal const string ActivityHeader = "MT-Activity-Id";

    /// <summary>Where MassTransit carries the types of a message that has no envelope.</summary>
    internal const string MessageTypeHeader = "MT-MessageType";

    /// <summary>The queue that takes a substrate's commands, and the fanout exchange before it.</summary>
    public static string Commands(string substrate) => $"vcqueue.{substrate}.commands";

    /// <summary>The queue that keeps the messages that were no valid command.</summary>
    public static string Errors(string substrate) => Commands(substrate) + "_error";

    /// <summary>The queue by which workers choose the active one.</summary>
    public static string Election(string substrate) => $"vcqueue.{substrate}.election";

    /// <summary>The queue whose one message says which journal serves the substrate.</summary>
    internal static string Journal(string substrate) => $"vcqueue.{substrate}.journal";

    /// <summary>Whether a queue is one of those above, of any substrate.</summary>
    internal static bool IsOfAWorker(string queue) =>
        queue.StartsWith("vcqueue.", StringComparison.Ordinal) && queue.Split('.') is [_, var name, _]
        && (queue == Commands(name) || queue == Errors(name) || queue == Election(name) || queue == Journal(name));
}
