using System.Buffers.Text;
using System.Text;
using RabbitMQ.Client;

namespace VcQueue.Worker;

/// <summary>
/// Reads a sender's AMQP properties, and keeps back those that could not be sent on. A publish that fails would fail again on
/// each redelivery, and stall the queue behind it.
/// </summary>
internal static class AmqpFields
{
    // All properties travel in one frame, of 128 KiB unless the broker is set otherwise.
    private const int MostHeaderBytes = 64 << 10;
    private const int MostReturnsForDirectReply = 3;
    private const string DirectReplyTo = "amq.rabbitmq.reply-to.";

    public static string? Header(IReadOnlyBasicProperties properties, string name) =>
        properties.Headers is { } headers && headers.TryGetValue(name, out var value)
            ? value is byte[] utf8 ? Encoding.UTF8.GetString(utf8) : value as string
            : null;

    /// <summary>Null if it passes 255 bytes, as text does that was not UTF-8 and has grown in decoding.</summary>
    public static string? ShortText(string? text) => text is not null && Encoding.UTF8.GetByteCount(text) <= byte.MaxValue ? text : null;

    /// <summary>The queue to answer to, or null if there is none that is safe.</summary>
    /// <remarks>
    /// RabbitMQ 3 drops the connection that publishes to a direct reply-to route which it cannot decode. A route that it made
    /// starts with an Erlang term in Base64. One that only looks so is given up on once its message has come back a few times.
    /// </remarks>
    public static string? ReplyQueue(string? name, IReadOnlyBasicProperties properties)
    {
        if (name is null || !name.StartsWith(DirectReplyTo, StringComparison.Ordinal))
        {
            return ShortText(name);
        }

        var returns = properties.Headers is { } headers && headers.TryGetValue("x-delivery-count", out var count) ? count as long? : null;
        var isRoute = name[DirectReplyTo.Length..].Split('.') is [['g', ..] term, ..] && Base64.IsValid(term);
        return isRoute && returns is null or < MostReturnsForDirectReply ? ShortText(name) : null;
    }

    /// <summary>The properties for a copy of a message.</summary>
    /// <remarks>The broker refuses another user's id, an expiration would discard the copy, and CC and BCC would route it on.</remarks>
    public static BasicProperties Copy(IReadOnlyBasicProperties original)
    {
        var headers = new Dictionary<string, object?>();
        var room = (long)MostHeaderBytes;
        foreach (var (name, value) in original.Headers ?? headers)
        {
            if (name is not ("CC" or "BCC") && SizeOf(name, value) is var size && size <= room)
            {
                headers[name] = value;
                room -= size;
            }
        }

        return new BasicProperties
        {
            Persistent = true,
            Headers = headers,
            Priority = original.Priority,
            Timestamp = original.Timestamp,
            AppId = ShortText(original.AppId),
            ContentEncoding = ShortText(original.ContentEncoding),
            ContentType = ShortText(original.ContentType),
            CorrelationId = ShortText(original.CorrelationId),
            MessageId = ShortText(original.MessageId),
            ReplyTo = ShortText(original.ReplyTo),
            Type = ShortText(original.Type),
        };
    }

    private static long SizeOf(string name, object? value) =>
        ShortText(name) is null ? int.MaxValue : 1 + Encoding.UTF8.GetByteCount(name) + SizeOf(value);

    private static long SizeOf(object? value) => 9 + value switch
    {
        byte[] bytes => bytes.Length,
        BinaryTableValue binary => binary.Bytes.Length,
        string text => Encoding.UTF8.GetByteCount(text),
        IDictionary<string, object?> table => table.Sum(pair => SizeOf(pair.Key, pair.Value)),
        IEnumerable<object?> list => list.Sum(SizeOf),
        _ => 0,
    };
}
