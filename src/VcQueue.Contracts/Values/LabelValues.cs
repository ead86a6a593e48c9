using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace VcQueue.Contracts;

/// <summary>The values of a label that a rule matches: one, written as a string, or any of a list.</summary>
[JsonConverter(typeof(LabelValuesConverter))]
public sealed class LabelValues : IEquatable<LabelValues>
{
    private readonly string[] _values;

    /// <summary>Matches one value.</summary>
    public LabelValues(string value) => _values = [value];

    /// <summary>Matches any of several values.</summary>
    public LabelValues(IEnumerable<string> values) => (_values, IsList) = ([.. values], true);

    /// <summary>The values.</summary>
    public IReadOnlyList<string> Values => _values;

    internal bool IsList { get; }

    /// <summary>Matches one value.</summary>
    public static implicit operator LabelValues(string value) => new(value);

    /// <inheritdoc/>
    public bool Equals(LabelValues? other) => other is not null && _values.SequenceEqual(other._values);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as LabelValues);

    /// <inheritdoc/>
    public override int GetHashCode() => _values.Aggregate(0, HashCode.Combine);

    /// <summary>The values, with <c>|</c> between them.</summary>
    public override string ToString() => string.Join('|', _values);
}

/// <summary>Public only so that a JSON source generator in another assembly can find it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class LabelValuesConverter : JsonConverter<LabelValues>
{
    /// <inheritdoc/>
    public override LabelValues Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            return new LabelValues(reader.GetString()!);
        }

        List<string> values = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            values.Add(reader.GetString() ?? throw new JsonException("A label's value is a string."));
        }

        return new LabelValues(values);
    }

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, LabelValues value, JsonSerializerOptions options)
    {
        if (!value.IsList)
        {
            writer.WriteStringValue(value.Values[0]);
            return;
        }

        writer.WriteStartArray();
        foreach (var one in value.Values)
        {
            writer.WriteStringValue(one);
        }

        writer.WriteEndArray();
    }
}
