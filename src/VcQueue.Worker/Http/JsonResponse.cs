using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using VcQueue.Contracts;
using VcQueue.Journal;

namespace VcQueue.Worker;

internal static class JsonResponse
{
    private const int FlushBytes = 32 << 10;

    public static Utf8JsonWriter Start(HttpContext context, string contentType = "application/json")
    {
        context.Response.ContentType = contentType;
        context.Response.Headers.CacheControl = "no-cache";

        // The body is never taken for HTML (nosniff), so quotes and accents can stay readable.
        var options = new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        return new Utf8JsonWriter(context.Response.Body, options);
    }

    /// <summary>Writes an array with an item for each element, and sends it as it grows, so that a large one is never held whole.</summary>
    public static async Task WriteListAsync(
        this Utf8JsonWriter json, string name, IEnumerable<int> elements, Action<int> write, CancellationToken token)
    {
        json.WriteStartArray(name);
        foreach (var element in elements)
        {
            write(element);
            await json.FlushIfFullAsync(token);
        }

        json.WriteEndArray();
    }

    public static Task FlushIfFullAsync(this Utf8JsonWriter json, CancellationToken token) =>
        json.BytesPending > FlushBytes ? json.FlushAsync(token) : Task.CompletedTask;

    public static void WriteOptional(this Utf8JsonWriter json, string name, string? text)
    {
        if (text is not null)
        {
            json.WriteString(name, text);
        }
    }

    /// <summary>Writes an object with a field for each name, unless there is no map.</summary>
    public static void WriteMap<T>(this Utf8JsonWriter json, string name, IEnumerable<KeyValuePair<string, T>>? map, Action<T> write)
    {
        if (map is not null)
        {
            json.WriteStartObject(name);
            foreach (var (key, value) in map)
            {
                json.WritePropertyName(key);
                write(value);
            }

            json.WriteEndObject();
        }
    }

    public static void WriteArray<T>(this Utf8JsonWriter json, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray();
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }

    /// <summary>Writes a time on the engine's clock, if there is one.</summary>
    public static void WriteDate(this Utf8JsonWriter json, string name, double? seconds)
    {
        if (seconds is not null)
        {
            json.WriteString(name, RecordedEvent.DateOf(seconds.Value));
        }
    }

    public static void WriteEvent(this Utf8JsonWriter json, string name, SubstrateEvent? value)
    {
        if (value is not null)
        {
            json.WritePropertyName(name);
            json.WriteRawValue(EventJson.ToUtf8(value), skipInputValidation: true);
        }
    }
}
