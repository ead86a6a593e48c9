using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Encodings.Web;
using System.Text.Json;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>
/// An event that is too large for the broker, without its largest fields. <c>omitted</c> names them, and <c>fetch</c> is the
/// worker's route that gives the whole event.
/// </summary>
internal static class AbridgedEvent
{
    private static readonly string[] Identifying = ["type", "sequence", "requestId", "commandId"];

    public static ReadOnlyMemory<byte> Of(RecordedEvent whole, int mostBytes)
    {
        using var document = JsonDocument.Parse(whole.Json);
        var largestFirst = document.RootElement.EnumerateObject()
            .Where(field => !Identifying.Contains(field.Name))
            .OrderByDescending(field => JsonMarshal.GetRawUtf8Value(field.Value).Length)
            .Select(field => field.Name)
            .ToArray();

        // A quote is not stored, so the way to get all of it is to ask again by HTTP.
        var fetch = whole.Sequence == 0 ? "/v1/commands" : FormattableString.Invariant($"/v1/events?after={whole.Sequence - 1}&limit=1");
        var abridged = whole.Json;
        for (var count = 1; count <= largestFirst.Length && abridged.Length > mostBytes; count++)
        {
            abridged = Write(document.RootElement, largestFirst[..count], fetch);
        }

        return abridged;
    }

    private static ReadOnlyMemory<byte> Write(JsonElement whole, string[] omitted, string fetch)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            foreach (var field in whole.EnumerateObject().Where(field => !omitted.Contains(field.Name)))
            {
                field.WriteTo(json);
            }

            json.WriteStartArray("omitted");
            Array.ForEach(omitted, json.WriteStringValue);
            json.WriteEndArray();
            json.WriteString("fetch", fetch);
            json.WriteEndObject();
        }

        return buffer.WrittenMemory;
    }
}
