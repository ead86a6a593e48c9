using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Json;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>What a MassTransit client needs to find again in the answer to its request.</summary>
internal sealed record MassTransitCall(string? ResponseAddress, Guid? RequestId, Guid? CorrelationId, Guid? ConversationId)
{
    public const string ContentType = "application/vnd.masstransit+json";

    /// <summary>
    /// The queue behind the response address. MassTransit gives an exchange and its queue one name; answering to the queue is
    /// safe, where publishing to an exchange that left with its client would close our channel.
    /// </summary>
    public string? ResponseQueue =>
        Uri.TryCreate(ResponseAddress, UriKind.Absolute, out var address)
            ? Uri.UnescapeDataString(address.AbsolutePath.Split('/')[^1])
            : null;

    /// <summary>The event in what <see cref="Wrap"/> made.</summary>
    public static byte[] Unwrap(ReadOnlyMemory<byte> envelope)
    {
        using var document = JsonDocument.Parse(envelope);
        return JsonMarshal.GetRawUtf8Value(document.RootElement.GetProperty("message"u8)).ToArray();
    }

    public byte[] Wrap(RecordedEvent answer, TraceParent? trace)
    {
        var buffer = new ArrayBufferWriter<byte>(answer.Json.Length + 400);
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            WriteId(json, "messageId", Guid.CreateVersion7());
            WriteId(json, "requestId", RequestId);
            WriteId(json, "correlationId", CorrelationId);
            WriteId(json, "conversationId", ConversationId);
            json.WriteStartArray("messageType");
            json.WriteStringValue(MessageTypes.UrnOfEvent(answer.Type));
            json.WriteEndArray();
            json.WritePropertyName("message");
            json.WriteRawValue(answer.Json.Span, skipInputValidation: true);
            json.WriteStartObject("headers");
            if (trace is not null)
            {
                json.WriteString(BrokerNames.ActivityHeader, trace.Id);
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }

        return buffer.WrittenSpan.ToArray();
    }

    private static void WriteId(Utf8JsonWriter json, string name, Guid? id)
    {
        if (id is { } given)
        {
            json.WriteString(name, given);
        }
    }
}
