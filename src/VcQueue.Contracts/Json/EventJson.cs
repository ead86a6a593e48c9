using System.Text.Json;

namespace VcQueue.Contracts;

/// <summary>Events as UTF-8 JSON on one line. Equal events give equal bytes.</summary>
public static class EventJson
{
    private static readonly Lazy<JsonSerializerOptions> Abridged = new(() =>
        new(ContractJsonContext.Default.Options) { RespectRequiredConstructorParameters = false, RespectNullableAnnotations = false });

    /// <summary>Writes an event, with no line end.</summary>
    public static void Write(Stream output, SubstrateEvent value) => output.Write(ContractJsonContext.Serialize(value));

    /// <summary>The JSON of an event.</summary>
    public static byte[] ToUtf8(SubstrateEvent value) => ContractJsonContext.Serialize(value).ToArray();

    /// <summary>Reads an event. Fields it does not know are passed over.</summary>
    /// <exception cref="JsonException">The text is not an event.</exception>
    public static SubstrateEvent Read(ReadOnlySpan<byte> utf8)
    {
        var name = TypeOf(utf8);
        var type = MessageKinds.FindEvent(name)?.Class ?? throw new JsonException($"'{name}' is not a type of event.");
        try
        {
            return (SubstrateEvent)JsonSerializer.Deserialize(utf8, type, ContractJsonContext.Default)!;
        }
        catch (JsonException)
        {
            if (JsonSerializer.Deserialize(utf8, Abridged.Value.GetTypeInfo(type)) is SubstrateEvent { Omitted: not null } abridged)
            {
                return abridged;
            }

            throw;
        }
    }

    private static string TypeOf(ReadOnlySpan<byte> utf8)
    {
        var reader = new Utf8JsonReader(utf8);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            if (reader.ValueTextEquals("type"u8) && reader.Read() && reader.TokenType == JsonTokenType.String)
            {
                return reader.GetString()!;
            }

            reader.Skip();
        }

        throw new JsonException("An event is a JSON object with a 'type'.");
    }
}
