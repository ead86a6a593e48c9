using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>GraphML. Attributes go by their <c>attr.name</c>, since key ids differ from file to file.</summary>
internal sealed partial class GraphMLReader(XmlReader xml, GraphDraft draft)
{
    private readonly Dictionary<string, Key> _keys = [];

    // The node or edge that is open at each depth. Nodes nest in files whose editor groups them.
    private readonly Owner?[] _open = new Owner?[Limits.Nesting + 1];
    private Key? _lastKey;
    private int _graphs;

    private long Line => ((IXmlLineInfo)xml).LineNumber;

    public static void Read(InputBuffer input, GraphDraft draft)
    {
        // With the DTD ignored no entity is ever declared, so none can be expanded or fetched.
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null, IgnoreWhitespace = true };
        draft.LinkIdsMayRepeat = true;
        try
        {
            using var text = new StreamReader(input, DeclaredEncoding(input));
            using var xml = XmlReader.Create(text, settings);
            new GraphMLReader(xml, draft).ReadDocument();
        }
        catch (XmlException fault)
        {
            throw draft.Fault(
                Math.Max(1, fault.LineNumber), $"This is not valid XML: {fault.Message[..Math.Min(300, fault.Message.Length)]}");
        }
    }

    // A declaration of UTF-16 is out of date here: the input has been made UTF-8 already.
    private static Encoding DeclaredEncoding(InputBuffer input)
    {
        var name = Declaration().Match(LineReader.Peek(input).FirstOrDefault() ?? "").Groups[1].Value;
        return name.Equals("ISO-8859-1", StringComparison.OrdinalIgnoreCase)
            ? Encoding.Latin1
            : CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.UTF8;
    }

    [GeneratedRegex("""^<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w-]{1,40})""")]
    private static partial Regex Declaration();

    private void ReadDocument()
    {
        xml.MoveToContent();
        if (xml.LocalName != "graphml")
        {
            throw draft.Fault(Line, $"This XML is not GraphML: it starts with {Words.Quote(xml.Name)}, not 'graphml'.");
        }

        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                if (xml.Depth >= _open.Length)
                {
                    throw draft.Fault(Line, $"The file is nested deeper than the limit of {Limits.Nesting} levels.");
                }

                _open[xml.Depth] = ReadElement(_open[xml.Depth - 1]);
            }
        }

        foreach (var key in _keys.Values.Where(key => key.Default is not null))
        {
            FillIn(draft.Nodes, key, "node");
            FillIn(draft.Links, key, "edge");
        }
    }

    private Owner? ReadElement(Owner? parent)
    {
        switch (xml.LocalName)
        {
            case "key" when xml.GetAttribute("id") is { } id:
                _lastKey = _keys[id] = new Key(xml.GetAttribute("attr.name") ?? id, xml.GetAttribute("for") ?? "all");
                break;
            case "default" when _lastKey is not null:
                _lastKey.Default = Content().Text;
                break;
            case "graph":
                parent?.Element.IsGroup |= parent.Element.Capacity is null;
                draft.IsDirected |= xml.GetAttribute("edgedefault") == "directed";
                _graphs += xml.Depth == 1 ? 1 : 0;
                return _graphs <= 1 ? null : throw draft.Fault(Line, "The file holds a second graph. Save each in a file of its own.");
            case "node":
                var node = Begin(draft.Nodes, "id");
                node.Element.IsGroup = xml.GetAttribute("yfiles.foldertype") is "group" or "folder";
                return node;
            case "edge":
                return Begin(draft.Links, "id", "source", "target");
            case "data" when parent is var (list, element) && xml.GetAttribute("key") is { } id:
                var (text, drawn) = Content();
                list.Set(element, _keys.GetValueOrDefault(id)?.Name ?? id, text);
                list.Set(element, "label", drawn);
                break;
            case "hyperedge":
                throw draft.Fault(Line, "A hyperedge is not a link. Replace it with a switch and an edge to each of its ends.");
        }

        return null;
    }

    private Owner Begin(DraftList list, params ReadOnlySpan<string> attributes)
    {
        var element = draft.Add(list, Line);
        foreach (var attribute in attributes)
        {
            list.Set(element, attribute, xml.GetAttribute(attribute));
        }

        return new Owner(list, element);
    }

    // Editors keep their drawings in data elements too. Only the element's own text is a value, and the label that yEd draws.
    private (string? Text, string? DrawnLabel) Content()
    {
        var (text, label, inLabel) = ((string?)null, (string?)null, false);
        for (var (depth, isEmpty) = (xml.Depth, xml.IsEmptyElement); !isEmpty && xml.Read() && xml.Depth > depth;)
        {
            var value = xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA ? xml.Value : null;
            text ??= xml.Depth == depth + 1 ? value : null;
            label ??= inLabel ? value?.ReplaceLineEndings(" ") : null;
            inLabel = xml is { NodeType: XmlNodeType.Element, LocalName: "NodeLabel", IsEmptyElement: false };
        }

        return (text, label);
    }

    private static void FillIn(DraftList list, Key key, string domain)
    {
        if (key.Domain == domain || key.Domain == "all")
        {
            list.Items.ForEach(element => list.Set(element, key.Name, key.Default));
        }
    }

    private sealed record Owner(DraftList List, DraftElement Element);

    private sealed record Key(string Name, string Domain)
    {
        public string? Default { get; set; }
    }
}
