using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace VcQueue.Contracts;

/// <summary>The fields of one JSON object, by name in any letter case. A null counts as absent.</summary>
internal readonly struct JsonFields(JsonElement json)
{
    public string Text(string name) => OptionalText(name) ?? throw Missing(name);

    /// <summary>A string, or a number as it was written, since ids often are numbers at their source.</summary>
    public string? OptionalText(string name)
    {
        try
        {
            return Find(name) switch
            {
                null => null,
                { ValueKind: JsonValueKind.String } text => text.GetString(),
                { ValueKind: JsonValueKind.Number } number => number.GetRawText(),
                { } other => throw Mistyped(name, "a string", other),
            };
        }
        catch (InvalidOperationException)
        {
            throw FieldException.Malformed(name, "is not valid Unicode text");
        }
    }

    public double Number(string name) => OptionalNumber(name) ?? throw Missing(name);

    public double? OptionalNumber(string name)
    {
        if (Find(name) is not { } value)
        {
            return null;
        }

        if (value.ValueKind != JsonValueKind.Number)
        {
            throw Mistyped(name, "a number", value);
        }

        // Adding zero turns -0 into 0.
        return value.TryGetDouble(out var number) && double.IsFinite(number)
            ? number + 0.0
            : throw FieldException.Malformed(name, $"is {Excerpt(value)}, which overflows");
    }

    public long Whole(string name, long least, long most)
    {
        var value = Find(name) ?? throw Missing(name);
        if (value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out var whole))
        {
            CommandRules.CheckRange(name, whole, least, most);
            return whole;
        }

        var number = Number(name);
        CommandRules.CheckRange(name, number, least, most);

        // 4.0 and 4e3 are whole. A decimal sees fractions that a double has rounded away.
        return decimal.TryParse(JsonMarshal.GetRawUtf8Value(value), NumberStyles.Float, CultureInfo.InvariantCulture, out var exact)
            && decimal.IsInteger(exact) && double.IsInteger(number)
            ? (long)exact
            : throw Mistyped(name, "a whole number", value);
    }

    public List<T> List<T>(string name, Func<JsonFields, T> read)
    {
        var items = new List<T>();
        if (Find(name) is { } value)
        {
            CommandRules.CheckEach(
                name,
                value.ValueKind == JsonValueKind.Array ? value.EnumerateArray() : throw Mistyped(name, "a list", value),
                item => items.Add(read(
                    item.ValueKind == JsonValueKind.Object ? new JsonFields(item) : throw Mistyped(name, "a list of objects", item))));
        }

        return items;
    }

    public static string Excerpt(JsonElement value)
    {
        var raw = JsonMarshal.GetRawUtf8Value(value);
        return raw.Length <= 40 ? Encoding.UTF8.GetString(raw) : Encoding.UTF8.GetString(raw[..40]) + "…";
    }

    private JsonElement? Find(string name)
    {
        JsonElement? found = null;
        foreach (var property in json.EnumerateObject())
        {
            if (IsNamed(property, name))
            {
                found = found is null ? property.Value : throw FieldException.Malformed(name, "is given twice");
            }
        }

        return found is { ValueKind: JsonValueKind.Null } ? null : found;
    }

    private static bool IsNamed(JsonProperty property, string name)
    {
        var written = JsonMarshal.GetRawUtf8PropertyName(property);
        try
        {
            return Ascii.EqualsIgnoreCase(written, name) || (written.Contains((byte)'\\') && property.NameEquals(name));
        }
        catch (InvalidOperationException)
        {
            // An escape that is not valid Unicode spells none of our names.
            return false;
        }
    }

    private static FieldException Missing(string name) => FieldException.Malformed(name, "is missing");

    private static FieldException Mistyped(string name, string expected, JsonElement value) =>
        FieldException.Malformed(name, $"must be {expected}, but is {Excerpt(value)}");
}
