using System.Text;

namespace VcQueue.Workloads;

/// <summary>Commands as JSON: one to a line, in one array, or indented and one after another as jq prints them.</summary>
internal static class JsonCommands
{
    public static IEnumerable<FileCommand> Read(InputBuffer input) =>
        LineReader.Peek(input).FirstOrDefault(line => !IsRemark(line))?.Trim() switch
        {
            "{" => new JsonSplitter(input, isArray: false).Read(),
            ['[', .. var rest] when rest.TrimStart() is "" or "]" or ['{', ..] => new JsonSplitter(input, isArray: true).Read(),
            _ => ReadLines(new LineReader(input)),
        };

    /// <summary>Whether a line is blank, a comment, or the fence around code that was copied from a page.</summary>
    public static bool IsRemark(string line) => line.TrimStart() is "" or ['#', ..] or ['/', '/', ..] or ['`', '`', '`', ..];

    private static IEnumerable<FileCommand> ReadLines(LineReader lines)
    {
        while (lines.Read() is { } line)
        {
            if (line.Span is [(byte)'{', ..] || !IsRemark(Encoding.UTF8.GetString(line.Span)))
            {
                yield return FileCommand.Of(line, lines.Line);
            }
        }
    }
}
