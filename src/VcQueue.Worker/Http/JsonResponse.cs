using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace VcQueue.Worker;

internal static class JsonResponse
{
    public static Utf8JsonWriter Start(HttpContext context, string contentType = "application/json")
    {
        context.Response.ContentType = contentType;
        context.Response.Headers.CacheControl = "no-cache";

        // The body is never taken for HTML (nosniff), so quotes and accents can stay readable.
        var options = new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        return new Utf8JsonWriter(context.Response.Body, options);
    }
}
