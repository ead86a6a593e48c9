using System.Text.Json;
using Json.Schema;
using YamlDotNet.Serialization;

namespace VcQueue.Integration.Tests;

/// <summary>The files of docs/schemas.</summary>
internal static class Documents
{
    public static string PathOf(string file) => Path.Combine(AppContext.BaseDirectory, file);

    /// <summary>A file as it is written.</summary>
    public static JsonNode Read(string file)
    {
        var text = File.ReadAllText(PathOf(file));
        var yaml = new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().WithDuplicateKeyChecking().Build();
        return file.EndsWith(".yaml", StringComparison.Ordinal)
            ? JsonNode.Parse(JsonSerializer.Serialize(yaml.Deserialize(text)))!
            : JsonNode.Parse(text)!;
    }

    /// <summary>A file with each reference replaced by what it names. One that names nothing throws.</summary>
    public static JsonNode Resolve(string file)
    {
        Dictionary<string, JsonNode> files = [];
        return Follow(file, file);

        JsonNode Follow(string reference, string from)
        {
            var parts = reference.Split('#');
            var name = parts[0].Length > 0 ? parts[0] : from;
            var root = files.TryGetValue(name, out var known) ? known : files[name] = Read(name);
            var target = (parts.ElementAtOrDefault(1) ?? "").Split('/').Skip(1)
                .Aggregate(root, (node, key) => node[key] ?? throw new InvalidDataException($"{from}: '{reference}' names nothing."));
            return Inline(target, name)!;
        }

        JsonNode? Inline(JsonNode? node, string from) => node switch
        {
            JsonObject fields when fields["$ref"] is { } reference => Follow((string)reference!, from),
            JsonObject fields => new JsonObject(fields
                .Where(field => field.Key is not ("$schema" or "definitions"))
                .Select(field => KeyValuePair.Create(field.Key, Inline(field.Value, from)))),
            JsonArray items => new JsonArray([.. items.Select(item => Inline(item, from))]),
            _ => node?.DeepClone(),
        };
    }

    public static JsonSchema Compile(JsonNode schema) =>
        JsonSchema.FromText(schema.ToJsonString(), new BuildOptions { Dialect = Dialect.Draft07, SchemaRegistry = new() });

    public static bool Allows(this JsonSchema schema, JsonNode? value) => schema.Evaluate(JsonSerializer.SerializeToElement(value)).IsValid;

    /// <summary>Asserts that a value fits a resolved schema, and has no field that the schema leaves out.</summary>
    public static void AssertDescribes(JsonNode schema, JsonNode? value)
    {
        var closed = schema.DeepClone();
        Close(closed);
        AssertAllows(Compile(closed), value);
    }

    public static void AssertAllows(JsonSchema schema, JsonNode? value)
    {
        var result = schema.Evaluate(JsonSerializer.SerializeToElement(value), new EvaluationOptions { OutputFormat = OutputFormat.List });
        var faults = (result.Details ?? [])
            .SelectMany(part => part.Errors?.Select(error => $"{part.InstanceLocation}: {error.Value}") ?? []);
        Assert.True(result.IsValid, result.IsValid ? null : $"{value?.ToJsonString()}\n{string.Join('\n', faults.Distinct().Take(40))}");
    }

    private static void Close(JsonNode? node)
    {
        foreach (var child in (node as JsonObject)?.Select(field => field.Value) ?? node as JsonArray ?? [])
        {
            Close(child);
        }

        if (node is JsonObject schema && schema.ContainsKey("properties") && $"{schema["type"]}" == "object")
        {
            schema["additionalProperties"] = false;
        }
    }
}
