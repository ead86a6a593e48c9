using System.Text;
using System.Text.Json;

namespace VcQueue.Contracts;

/// <summary>Says why a message did not parse. The words are ours, so that an event does not change with the runtime.</summary>
internal static class JsonSyntax
{
    public static (RefusalReason Reason, string Message) Diagnose(ReadOnlySpan<byte> utf8)
    {
        if (utf8.Trim(" \t\r\n"u8).IsEmpty)
        {
            return (RefusalReason.Malformed, "The message is empty; a command is a JSON object.");
        }

        var reader = new Utf8JsonReader(utf8, new JsonReaderOptions { MaxDepth = Limits.Nesting + 1 });
        string? field = null;
        try
        {
            while (reader.Read())
            {
                if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray && reader.CurrentDepth >= Limits.Nesting)
                {
                    return (RefusalReason.OverLimit, $"The message is nested deeper than the limit of {Limits.Nesting} levels.");
                }

                field = reader.TokenType == JsonTokenType.PropertyName && reader.ValueSpan.Length <= 40
                    ? Encoding.UTF8.GetString(reader.ValueSpan)
                    : null;
            }
        }
        catch (JsonException) when (field is not null)
        {
            // This is how NaN and Infinity arrive from libraries that write them.
            return (RefusalReason.Malformed, $"'{field}' has a value that is not valid JSON, after byte {reader.BytesConsumed}.");
        }
        catch (JsonException)
        {
            // Reported below, with the place that the reader reached.
        }

        return (RefusalReason.Malformed, $"The message is not valid JSON after byte {reader.BytesConsumed}.");
    }
}
