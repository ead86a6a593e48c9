using RabbitMQ.Client;
using VcQueue.Contracts;

namespace VcQueue.Worker;

/// <summary>A message from the command queue, read.</summary>
internal sealed class Delivery
{
    public const string RequestIdHeader = "RequestId";

    public Delivery(ulong tag, bool redelivered, IReadOnlyBasicProperties properties, byte[] body)
    {
        var envelope = Envelope.Open(body);
        (Tag, Redelivered, Command, Call) = (tag, redelivered, envelope.Command, envelope.MassTransit);
        Original = Command is InvalidCommand ? (AmqpFields.Copy(properties), body) : null;
        CorrelationId = AmqpFields.ShortText(properties.CorrelationId);
        Trace = envelope.Trace ?? TraceParent.Parse(
            AmqpFields.Header(properties, "traceparent") ?? AmqpFields.Header(properties, BrokerNames.ActivityHeader),
            AmqpFields.Header(properties, "tracestate"));

        // A MassTransit client that is set to raw JSON puts in headers what it would have put in the envelope.
        var call = Call;
        if (call is null && AmqpFields.Header(properties, "MT-Response-Address") is { } address)
        {
            RawRequestId = Guid.TryParse(AmqpFields.Header(properties, RequestIdHeader), out var id) ? id : null;
            call = new MassTransitCall(address, RawRequestId, null, null);
        }

        ReplyTo = AmqpFields.ReplyQueue(string.IsNullOrEmpty(properties.ReplyTo) ? call?.ResponseQueue : properties.ReplyTo, properties);
    }

    /// <summary>Its place on the channel, from 1.</summary>
    public ulong Tag { get; }

    public bool Redelivered { get; }

    public Command Command { get; }

    public TraceParent? Trace { get; }

    /// <summary>The queue that the sender waits on, if any.</summary>
    public string? ReplyTo { get; }

    public string? CorrelationId { get; }

    /// <summary>Set if the answer goes in MassTransit's envelope.</summary>
    public MassTransitCall? Call { get; }

    public Guid? RawRequestId { get; }

    /// <summary>The whole message, kept only if it is no valid command.</summary>
    public (BasicProperties Properties, byte[] Body)? Original { get; }
}
