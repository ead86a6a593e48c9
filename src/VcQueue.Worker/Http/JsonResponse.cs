using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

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
            if (json.BytesPending > FlushBytes)
            {
                await json.FlushAsync(token);
            }
        }

        json.WriteEndArray();
    }
}
