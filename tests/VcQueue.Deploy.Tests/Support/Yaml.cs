using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.Serialization;

namespace VcQueue.Deploy.Tests;

/// <summary>YAML as JSON nodes, which are easier to walk, and are valid YAML again when written.</summary>
internal static class Yaml
{
    public static JsonNode Parse(string text) => Assert.Single(ParseAll(text));

    public static List<JsonNode> ParseAll(string text)
    {
        var reader = new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().WithDuplicateKeyChecking().Build();
        var parser = new MergingParser(new Parser(new StringReader(text)));
        var documents = new List<JsonNode>();
        parser.Consume<StreamStart>();
        while (parser.Accept<DocumentStart>(out _))
        {
            if (JsonSerializer.SerializeToNode(reader.Deserialize(parser)) is { } document)
            {
                documents.Add(document);
            }
        }

        return documents;
    }

    /// <summary>The node at a path such as <c>spec.groups.0</c>, which must exist.</summary>
    public static JsonNode At(this JsonNode node, string path) => path.Split('.').Aggregate(
        node, (parent, step) => (int.TryParse(step, out var index) ? parent[index] : parent[step]) ?? throw new KeyNotFoundException(path));

    public static string Text(this JsonNode node, string path) => node.At(path).ToString();

    /// <summary>The items of an array, or none if there is no such key.</summary>
    public static IEnumerable<JsonNode> Items(this JsonNode node, string key) => node[key]?.AsArray().OfType<JsonNode>() ?? [];
}
