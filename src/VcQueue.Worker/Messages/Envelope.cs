using System.Text;
using System.Text.Json;
using VcQueue.Contracts;

namespace VcQueue.Worker;

/// <summary>
/// A message, opened: plain JSON, a MassTransit envelope or a structured CloudEvent. The kind is told from the body,
/// because clients leave out the content type or get it wrong.
/// </summary>
internal sealed class Envelope
{
    private string? _fault;

    private Envelope(ReadOnlyMemory<byte> body)
    {
        var command = CommandJson.Read(body, Unwrap);
        Command = _fault is null ? command : CommandJson.Invalid(RefusalReason.Malformed, _fault, body.Span);
    }

    public Command Command { get; }

    public TraceParent? Trace { get; private set; }

    /// <summary>Set if the message came in MassTransit's envelope, and so is answered in one.</summary>
    public MassTransitCall? MassTransit { get; private set; }

    public static Envelope Open(ReadOnlyMemory<byte> body) => new(body);

    private (JsonElement, string?) Unwrap(JsonElement root)
    {
        try
        {
            return root.TryGetProperty("specversion"u8, out _) ? UnwrapCloudEvent(root)
                : Field(root, "messageType") is { ValueKind: JsonValueKind.Array } types ? UnwrapMassTransit(root, types)
                : (root, null);
        }
        catch (InvalidOperationException)
        {
            return Fault(root, "The message holds a name or text that is not valid Unicode.");
        }
    }

    private (JsonElement, string?) UnwrapMassTransit(JsonElement root, JsonElement types)
    {
        MassTransit = new MassTransitCall(
            Text(root, "responseAddress"), Id(root, "requestId"), Id(root, "correlationId"), Id(root, "conversationId"));
        if (Field(root, "headers") is { ValueKind: JsonValueKind.Object } headers)
        {
            Trace = TraceParent.Parse(
                Text(headers, "traceparent") ?? Text(headers, BrokerNames.ActivityHeader), Text(headers, "tracestate"));
        }

        var type = types.EnumerateArray()
            .Where(urn => urn.ValueKind == JsonValueKind.String)
            .Select(urn => MessageTypes.CommandOfUrn(urn.GetString()!))
            .FirstOrDefault(known => known is not null);
        return Field(root, "message") is { } message ? (message, type) : Fault(root, "'message' is missing from the MassTransit envelope.");
    }

    private (JsonElement, string?) UnwrapCloudEvent(JsonElement root)
    {
        Trace = TraceParent.Parse(Text(root, "traceparent"), Text(root, "tracestate"));
        var type = MessageTypes.CommandOfCloudEvent(Text(root, "type") ?? "");
        try
        {
            return (Field(root, "data"), Text(root, "data_base64")) switch
            {
                ({ ValueKind: JsonValueKind.String } text, _) => (Parse(Encoding.UTF8.GetBytes(text.GetString()!)), type),
                ({ } data, _) => (data, type),
                (null, { } base64) => (Parse(Convert.FromBase64String(base64)), type),
                _ => Fault(root, "'data' is missing from the CloudEvent."),
            };
        }
        catch (Exception fault) when (fault is JsonException or FormatException)
        {
            return Fault(root, $"'{(Field(root, "data") is null ? "data_base64" : "data")}' of the CloudEvent does not hold JSON.");
        }
    }

    private (JsonElement, string?) Fault(JsonElement root, string message)
    {
        _fault = message;
        return (root, null);
    }

    private static JsonElement Parse(byte[] json) => JsonElement.Parse(json, new JsonDocumentOptions { MaxDepth = Limits.Nesting });

    private static JsonElement? Field(JsonElement json, string name) =>
        json.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    private static string? Text(JsonElement json, string name) =>
        Field(json, name) is { ValueKind: JsonValueKind.String } text ? text.GetString() : null;

    private static Guid? Id(JsonElement json, string name) => Guid.TryParse(Text(json, name), out var id) ? id : null;
}
