using System.Globalization;
using RabbitMQ.Client;
using VcQueue.Contracts;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>Publishes on one channel, which is what keeps events in order. MassTransit's concurrent sends overtake each other.</summary>
internal sealed class AmqpEventChannel(IChannel channel, CommandEndpoint commands, string substrate) : IEventChannel
{
    private readonly Confirms _confirms = Confirms.Of(channel);

    public static Task<IChannel> OpenAsync(IConnection connection, CancellationToken token) => connection.CreateChannelAsync(
        new CreateChannelOptions(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: false), token);

    public ValueTask PublishAsync(RecordedEvent body, Delivery? cause, TraceParent? trace, CancellationToken token)
    {
        _confirms.Expect();
        var properties = Describe(body, cause, trace);
        return channel.BasicPublishAsync(
            BrokerNames.EventExchange, $"{substrate}.{body.Type}", mandatory: false, properties, body.Json, token);
    }

    public ValueTask ReplyAsync(RecordedEvent body, Delivery cause, TraceParent? trace, CancellationToken token)
    {
        // An answer sent to the command queue would be refused, and that refusal is an event for every subscriber.
        if (cause.ReplyTo == BrokerNames.Commands(substrate))
        {
            return ValueTask.CompletedTask;
        }

        var properties = Describe(body, cause, trace);
        if (cause.Call is not null)
        {
            properties.ContentType = MassTransitCall.ContentType;
        }
        else if (cause.RawRequestId is { } requestId)
        {
            properties.Headers![Delivery.RequestIdHeader] = requestId.ToString();
        }

        _confirms.Expect(isOptional: true);
        return channel.BasicPublishAsync(
            "", cause.ReplyTo!, mandatory: false, properties, cause.Call?.Wrap(body, trace) ?? body.Json, token);
    }

    public ValueTask KeepAsync(Delivery invalid, RecordedEvent refusal, CancellationToken token)
    {
        var (properties, body) = invalid.Original!.Value;
        properties.Headers!["vcqueue-sequence"] = refusal.Sequence;
        properties.Headers["vcqueue-message"] = ((InvalidCommand)invalid.Command).Message;
        _confirms.Expect();
        return channel.BasicPublishAsync("", BrokerNames.Errors(substrate), mandatory: false, properties, body, token);
    }

    public Task WhenConfirmed() => _confirms.WhenAllTaken();

    public ValueTask AcknowledgeAsync(ulong tag, CancellationToken token) => commands.AcknowledgeAsync(tag, token);

    private BasicProperties Describe(RecordedEvent body, Delivery? cause, TraceParent? trace)
    {
        var headers = new Dictionary<string, object?> { ["MT-MessageType"] = MessageTypes.UrnOfEvent(body.Type) };
        if (trace is not null)
        {
            headers["traceparent"] = headers[BrokerNames.ActivityHeader] = trace.Id;
            if (trace.State is not null)
            {
                headers["tracestate"] = trace.State;
            }
        }

        return new BasicProperties
        {
            Persistent = true,
            ContentType = "application/json",
            Type = body.Type,
            MessageId = body.Sequence == 0 ? null : string.Create(CultureInfo.InvariantCulture, $"{substrate}:{body.Sequence}"),
            CorrelationId = cause?.CorrelationId,
            Headers = headers,
        };
    }
}
