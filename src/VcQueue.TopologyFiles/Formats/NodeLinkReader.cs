using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>Our own JSON file, and the node-link JSON of networkx, of which ours is a case.</summary>
internal ref partial struct NodeLinkReader(ReadOnlySpan<byte> text, GraphDraft draft)
{
    private readonly ReadOnlySpan<byte> _text = text;
    private Utf8JsonReader _json = new(
        text, new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = Limits.Nesting });

    private int _countedTo;
    private long _lineEnds;

    public static void Read(InputBuffer input, GraphDraft draft)
    {
        var reader = new NodeLinkReader(WithNonFiniteQuoted(input.ReadToEnd()), draft);
        try
        {
            reader.ReadGraph();
        }
        catch (JsonException fault)
        {
            throw draft.Fault((fault.LineNumber ?? 0) + 1, $"This is not valid JSON: {fault.Message.Split(" LineNumber:")[0]}");
        }
    }

    // Python writes NaN and Infinity bare, which is not JSON. As strings they are a fault only in an attribute that is used.
    private static ReadOnlySpan<byte> WithNonFiniteQuoted(ReadOnlySpan<byte> text) =>
        text.IndexOf("NaN"u8) < 0 && text.IndexOf("Infinity"u8) < 0
            ? text
            : Encoding.UTF8.GetBytes(StringOrNonFinite().Replace(
                Encoding.UTF8.GetString(text), match => match.ValueSpan[0] == '"' ? match.Value : $"\"{match.Value}\""));

    [GeneratedRegex("""["](?>[^"\\\n]+|\\.)*["]?|-?Infinity|NaN""")]
    private static partial Regex StringOrNonFinite();

    private void ReadGraph()
    {
        Require(Next() == JsonTokenType.StartObject, "A topology is a JSON object with 'nodes' and 'links'.");
        while (Next() == JsonTokenType.PropertyName)
        {
            var name = Text();
            Next();
            switch (Words.Key(name))
            {
                case "nodes":
                    ReadList(draft.Nodes, name);
                    break;
                case "links" or "edges":
                    ReadList(draft.Links, name);
                    break;
                case var other:
                    draft.IsDirected |= other == "directed" && _json.TokenType == JsonTokenType.True;
                    _json.Skip();
                    break;
            }
        }

        Require(draft.Nodes.Items.Count > 0, "A topology is one JSON object with 'nodes' and 'links', but this one has no nodes.");

        // The parser objects to anything that follows the object.
        Next();
    }

    private void ReadList(DraftList list, string name)
    {
        Require(_json.TokenType == JsonTokenType.StartArray, $"'{name}' must be a list.");
        Require(list.Items.Count == 0, $"'{name}' is a second list of {list.Kind}s.");
        while (Next() != JsonTokenType.EndArray)
        {
            var element = draft.Add(list, Line());
            if (list == draft.Nodes && _json.TokenType is JsonTokenType.String or JsonTokenType.Number)
            {
                list.Set(element, "id", Value());
                continue;
            }

            Require(_json.TokenType == JsonTokenType.StartObject, "Each node and link must be a JSON object.");
            while (Next() == JsonTokenType.PropertyName)
            {
                var attribute = Text();
                Next();
                list.Set(element, attribute, Value());
            }
        }
    }

    private string? Value()
    {
        switch (_json.TokenType)
        {
            case JsonTokenType.String:
                return Text();
            case JsonTokenType.Null:
                return null;
            case JsonTokenType.StartObject:
                _json.Skip();
                return "{…}";
            case JsonTokenType.StartArray:
                // networkx writes a node that is a tuple, as in a grid, as a list.
                List<string?> parts = [];
                while (Next() != JsonTokenType.EndArray)
                {
                    parts.Add(Value());
                }

                return $"({string.Join(',', parts)})";
            default:
                return Encoding.UTF8.GetString(_json.ValueSpan);
        }
    }

    // Text that is not Unicode is a fault only in an id, and is reported there.
    private readonly string Text()
    {
        try
        {
            return _json.GetString()!;
        }
        catch (InvalidOperationException)
        {
            return _json.ValueIsEscaped ? "\uFFFD" : Encoding.UTF8.GetString(_json.ValueSpan);
        }
    }

    private JsonTokenType Next() => _json.Read() ? _json.TokenType : JsonTokenType.None;

    private long Line()
    {
        _lineEnds += _text[_countedTo..(int)_json.TokenStartIndex].Count((byte)'\n');
        _countedTo = (int)_json.TokenStartIndex;
        return _lineEnds + 1;
    }

    private void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw draft.Fault(Line(), otherwise);
        }
    }
}
