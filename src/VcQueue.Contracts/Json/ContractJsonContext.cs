using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace VcQueue.Contracts;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(RequestCluster))]
[JsonSerializable(typeof(QuoteCluster))]
[JsonSerializable(typeof(ReleaseCluster))]
[JsonSerializable(typeof(Drain))]
[JsonSerializable(typeof(Undrain))]
[JsonSerializable(typeof(Fail))]
[JsonSerializable(typeof(SetCapacity))]
[JsonSerializable(typeof(Extend))]
[JsonSerializable(typeof(InvalidCommand))]
[JsonSerializable(typeof(Accepted))]
[JsonSerializable(typeof(Rejected))]
[JsonSerializable(typeof(Quoted))]
[JsonSerializable(typeof(Released))]
[JsonSerializable(typeof(Moved))]
[JsonSerializable(typeof(Evicted))]
[JsonSerializable(typeof(SubstrateChanged))]
[JsonSerializable(typeof(Refused))]
internal sealed partial class ContractJsonContext : JsonSerializerContext
{
    [ThreadStatic]
    private static (ArrayBufferWriter<byte> Buffer, Utf8JsonWriter Writer)? _scratch;

    /// <summary>The JSON of a command or event, valid until this thread's next call.</summary>
    public static ReadOnlySpan<byte> Serialize(object message)
    {
        var (buffer, writer) = _scratch ??= NewScratch();
        buffer.ResetWrittenCount();
        writer.Reset();
        JsonSerializer.Serialize(writer, message, message.GetType(), Default);
        return buffer.WrittenSpan;
    }

    private static (ArrayBufferWriter<byte>, Utf8JsonWriter) NewScratch()
    {
        var buffer = new ArrayBufferWriter<byte>();

        // Messages are read by people and are never set into HTML, so quotes and accents stay as they are.
        var options = new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true };
        return (buffer, new Utf8JsonWriter(buffer, options));
    }
}
