using CsvHelper;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>One row of a <see cref="Sheet"/>, its cells trimmed.</summary>
internal readonly record struct SheetRow(string[] Cells, long Line)
{
    /// <summary>A cell; empty for a column that the row or the sheet lacks.</summary>
    public string this[int? column] => column is { } index && index < Cells.Length ? Cells[index] : "";
}

/// <summary>A CSV table as people save it: with any usual separator, below any title, among empty rows and above a total.</summary>
internal sealed class Sheet
{
    private const string Separators = ",;\t|";
    private const int MostLinesInRow = 200;
    private readonly LineReader _lines;
    private readonly char _separator;
    private readonly string[] _keys;

    private Sheet(string file, LineReader lines, char separator, string[] firstRow, DecimalMark? mark)
    {
        (File, _lines, _separator, FirstRow) = (file, lines, separator, new SheetRow(firstRow, lines.Line));
        _keys = Array.ConvertAll(firstRow, Words.Key);
        Numbers = new SheetNumbers(file, separator, mark);
    }

    public string File { get; }

    /// <summary>The row that the table was recognised by: its header, if it has one.</summary>
    public SheetRow FirstRow { get; }

    public SheetNumbers Numbers { get; }

    /// <summary>Whether a line, split at some separator, is the first row of a table. The test sees <see cref="Words.Key"/>s.</summary>
    public static bool Begins(string line, Func<string[], bool> isFirstRow) => Split(line, isFirstRow) is not null;

    /// <summary>Reads up to and including the first row. Null if none of the first lines is one.</summary>
    public static Sheet? Open(InputBuffer input, Func<string[], bool> isFirstRow, DecimalMark? mark)
    {
        var lines = new LineReader(input);
        while (lines.Line < 1000 && lines.ReadText() is { } line)
        {
            if (Split(line, isFirstRow) is var (separator, cells))
            {
                return new Sheet(input.Name, lines, separator, cells, mark);
            }
        }

        return null;
    }

    /// <summary>The column of the first of these keys that the header has.</summary>
    public int? Column(params string[] keys)
    {
        if (Array.Find(keys, _keys.Contains) is not { } key)
        {
            return null;
        }

        var (first, last) = (Array.IndexOf(_keys, key), Array.LastIndexOf(_keys, key));
        return first == last
            ? first
            : throw new InputException(File, FirstRow.Line, $"Columns {first + 1} and {last + 1} are both '{key}'. Rename one.");
    }

    /// <summary>Why a row does not line up with the header, or null.</summary>
    public string? Misfit(SheetRow row) => Array.FindLastIndex(row.Cells, cell => cell.Length > 0) is var last && last >= _keys.Length
        ? $"The row has {last + 1} cells, but the header has {_keys.Length}. Put quotes around a cell that holds the separator."
        : null;

    /// <summary>The rows after the first, read as they are asked for.</summary>
    public IEnumerable<SheetRow> Rows(Action<string> warn)
    {
        while (NextRow() is { } row)
        {
            var first = Array.Find(row.Cells, cell => cell.Length > 0);
            var isRemark = row.Cells is [['#', ..] or ['`', '`', '`', ..]];
            if (first?.TrimEnd(':').ToLowerInvariant() is "total" or "totals" or "grand total" or "sum")
            {
                warn($"{File}:{row.Line}: Skipped the row '{first}', as a row of totals.");
            }
            else if (first is not null && !isRemark && !row.Cells.SequenceEqual(FirstRow.Cells))
            {
                yield return row;
            }
        }
    }

    private static (char Separator, string[] Cells)? Split(string line, Func<string[], bool> isFirstRow)
    {
        foreach (var separator in Separators.Where(separator => line.Length <= 1 << 16 && line.Contains(separator)))
        {
            if (CellsOf(line, separator) is { } cells && isFirstRow(Array.ConvertAll(cells, Words.Key)))
            {
                return (separator, cells);
            }
        }

        return null;
    }

    /// <summary>The cells of a row, or null if it ends inside quotes.</summary>
    private static string[]? CellsOf(string row, char separator)
    {
        if (!row.Contains('"'))
        {
            return row.Split(separator, StringSplitOptions.TrimEntries);
        }

        // Inside open quotes the added line end is text. Otherwise it ends the row, and a second row follows.
        var options = new CsvReaderOptions { Separator = separator, HasHeader = false, TrimWhitespace = true };
        using var parser = CsvReader.FromText(row + "\nend", options);
        parser.Read();
        string[] cells = [.. Enumerable.Range(0, parser.FieldCount).Select(cell => parser.GetString(cell).Trim())];
        return parser.Read() ? cells : null;
    }

    // The parser gets one row at a time. Given the stream it would read ahead, and so wait on a pipe for rows yet to come.
    private SheetRow? NextRow()
    {
        var (row, start) = (_lines.ReadText(), _lines.Line);
        while (row is not null)
        {
            if (CellsOf(row, _separator) is { } cells)
            {
                return new SheetRow(cells, start);
            }

            row = row.Length < Limits.MessageBytes && _lines.Line - start < MostLinesInRow && _lines.ReadText() is { } more
                ? $"{row}\n{more}"
                : throw new InputException(File, start, "A quote opens in this row and is not closed.");
        }

        return null;
    }
}
