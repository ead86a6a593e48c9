using System.Text.Json;

namespace VcQueue.Worker;

internal static class PageJson
{
    /// <summary>Writes any value with the page's naming. The serializer's own overload would flush, and a response may not block.</summary>
    public static void WriteValue<T>(this Utf8JsonWriter json, T value) =>
        json.WriteRawValue(JsonSerializer.SerializeToUtf8Bytes(value, JsonSerializerOptions.Web), skipInputValidation: true);
}
