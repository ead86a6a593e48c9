namespace VcQueue.Worker;

/// <summary>What a substrate's queues and exchanges are called.</summary>
public static class BrokerNames
{
    /// <summary>The topic exchange that every substrate publishes to, with the routing key <c>NAME.TYPE</c>.</summary>
    public const string EventExchange = "vcqueue.events";

    /// <summary>Where MassTransit carries its trace context.</summary>
    internal const string ActivityHeader = "MT-Activity-Id";

    /// <summary>The queue that takes a substrate's commands, and the fanout exchange before it.</summary>
    public static string Commands(string substrate) => $"vcqueue.{substrate}.commands";

    /// <summary>The queue that keeps the messages that were no valid command.</summary>
    public static string Errors(string substrate) => Commands(substrate) + "_error";

    /// <summary>The queue by which workers that share a journal choose the active one.</summary>
    public static string Election(string substrate) => $"vcqueue.{substrate}.election";
}
