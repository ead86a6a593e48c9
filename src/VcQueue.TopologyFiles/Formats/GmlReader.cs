using System.Buffers;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>GML: nested lists of keys and values. Parallel edges need no <c>multigraph</c> flag, which most files leave out.</summary>
internal sealed partial class GmlReader(string text, GraphDraft draft)
{
    private static readonly SearchValues<char> WordEnds = SearchValues.Create(" \t\r\n\u00A0[]\"");
    private int _position;
    private long _line = 1;
    private bool _hasGraph;

    private enum Scope
    {
        File,
        Graph,
        Element,
        Other,
    }

    public static bool Begins(string line) => Opening().IsMatch(line);

    public static void Read(InputBuffer input, GraphDraft draft)
    {
        draft.LinkIdsMayRepeat = true;
        new GmlReader(Encoding.UTF8.GetString(input.ReadToEnd()), draft).ReadList(Scope.File, depth: 0, (_, _) => { });
    }

    [GeneratedRegex("""^(\w+\s+("[^"]*"|[0-9.]+)\s+){0,4}graph\s*(\[|$)""", RegexOptions.IgnoreCase)]
    private static partial Regex Opening();

    private void ReadList(Scope scope, int depth, Action<string, string> take)
    {
        var opened = _line;
        if (depth > Limits.Nesting)
        {
            throw draft.Fault(_line, $"The file is nested deeper than the limit of {Limits.Nesting} levels.");
        }

        for (var key = Token(); key != (depth == 0 ? null : "]"); key = Token())
        {
            if (key is null)
            {
                throw draft.Fault(opened, "The '[' here is never closed.");
            }

            if (!char.IsAsciiLetter(key[0]) && key[0] != '_')
            {
                throw draft.Fault(_line, $"A key must come next, but this is {Words.Quote(key)}.");
            }

            var line = _line;
            switch (Token())
            {
                case null or "]":
                    throw draft.Fault(line, $"{Words.Quote(key)} has no value.");
                case "[":
                    ReadChild(scope, key, line, depth + 1, take);
                    break;
                case var value:
                    take(key, value[0] == '"' ? WebUtility.HtmlDecode(value[1..^1]) : value);
                    break;
            }
        }
    }

    private void ReadChild(Scope parent, string key, long line, int depth, Action<string, string> take)
    {
        key = key.ToLowerInvariant();
        if (parent == Scope.File && key == "graph")
        {
            _hasGraph = _hasGraph ? throw draft.Fault(line, "The file holds a second graph. Save each in a file of its own.") : true;
            ReadList(Scope.Graph, depth, (name, value) => draft.IsDirected |= name == "directed" && value == "1");
        }
        else if (parent == Scope.Graph && key is "node" or "edge")
        {
            var list = key == "node" ? draft.Nodes : draft.Links;
            var element = draft.Add(list, line);
            ReadList(Scope.Element, depth, (name, value) => list.Set(element, name, value));
        }
        else if (parent == Scope.Element && key is "resources" or "devices" or "labels")
        {
            ReadList(Scope.Other, depth, (name, value) => take($"{key}.{name}", value));
        }
        else
        {
            if (parent == Scope.Element)
            {
                take(key, "[…]");
            }

            ReadList(Scope.Other, depth, (_, _) => { });
        }
    }

    /// <summary>A bracket, a word, or a string with its quotes; null at the end.</summary>
    private string? Token()
    {
        for (var inComment = false; _position < text.Length; _position++)
        {
            inComment = text[_position] == '#' || (inComment && text[_position] != '\n');
            _line += text[_position] == '\n' ? 1 : 0;
            if (!inComment && !char.IsWhiteSpace(text[_position]))
            {
                var token = text.Substring(_position, LengthOfToken(text.AsSpan(_position)));
                _position += token.Length;
                _line += token.AsSpan().Count('\n');
                return token;
            }
        }

        return null;
    }

    private int LengthOfToken(ReadOnlySpan<char> rest) => rest[0] switch
    {
        '[' or ']' => 1,
        '"' => rest[1..].IndexOf('"') is >= 0 and var end ? end + 2 : throw draft.Fault(_line, "The quote here is never closed."),
        _ => rest.IndexOfAny(WordEnds) is >= 0 and var end ? end : rest.Length,
    };
}
