using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>Commands as rows of a table. Each row is made into JSON and read from there, so one set of rules holds for both.</summary>
internal static class CsvCommands
{
    public const string UsualHeader = "requestId,vms,bandwidth,compute,benefit";

    private static readonly Field[] Demand =
    [
        new("vms", IsNumber: true, "vms", "vmcount", "numberofvms", "n"),
        new("bandwidth", IsNumber: true, "bandwidth", "bw"),
        new("compute", IsNumber: true, "compute", "cpu", "cpus"),
        new("benefit", IsNumber: true, "benefit", "bid"),
    ];

    private static readonly Field RequestId = new("requestId", IsNumber: false, "requestid", "id", "request");
    private static readonly Field Type = new("type", IsNumber: false, "type");
    private static readonly Field At = new("at", IsNumber: true, "at", "arrival", "arrivaltime", "time", "timestamp");

    private static readonly Field[] Fields =
    [
        Type, RequestId, .. Demand, At,
        new("durationSeconds", IsNumber: true, "durationseconds", "duration"),
        new("commandId", IsNumber: false, "commandid", "id"),
        new("node", IsNumber: false, "node"),
        new("link", IsNumber: false, "link"),
        new("capacity", IsNumber: true, "capacity"),
    ];

    private static readonly string[] TimeForms = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd HH:mm:ss.FFFFFFFK", "yyyy-MM-dd HH:mmK"];

    public static bool Begins(string line) => Sheet.Begins(line, IsHeader);

    public static IEnumerable<FileCommand> Read(InputBuffer input, DecimalMark? mark, Action<string> warn)
    {
        var sheet = Sheet.Open(input, IsHeader, mark)
            ?? throw new InputException($"{input.Name}: No row is a header that names the columns. Add one, such as: {UsualHeader}");
        var columns =
            Fields.Select(field => (Field: field, Index: sheet.Column(field.Keys))).Where(found => found.Index is not null).ToArray();
        var needsIds = CheckHeader(sheet, columns, warn);
        var message = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(message, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        long count = 0;
        foreach (var row in sheet.Rows(warn))
        {
            message.ResetWrittenCount();
            json.Reset();
            json.WriteStartObject();
            if (needsIds)
            {
                json.WriteString(RequestId.Name, $"r{count++}");
            }

            foreach (var (field, index) in columns.Where(column => row[column.Index].Length > 0))
            {
                Write(json, field, row[index], sheet, row.Line);
            }

            json.WriteEndObject();
            json.Flush();
            yield return sheet.Misfit(row) is { } misfit ? Refused(row, misfit) : FileCommand.Of(message.WrittenMemory, row.Line);
        }
    }

    private static bool IsHeader(string[] keys) =>
        Demand.Count(field => field.Keys.Any(keys.Contains)) >= 2
        || (keys.Contains("type") && keys.Any(key => key is "requestid" or "commandid" or "id"));

    /// <returns>Whether the requests need ids to be made up.</returns>
    private static bool CheckHeader(Sheet sheet, (Field Field, int? Index)[] columns, Action<string> warn)
    {
        var header = sheet.FirstRow;
        var missing = Demand.Except(columns.Select(column => column.Field)).ToList();
        if (missing.Count > 0 && missing.Count < Demand.Length)
        {
            throw new InputException(sheet.File, header.Line, $"The header has no column '{missing[0].Name}'.");
        }

        // The unit in brackets is not part of a column's name, and a time in another unit would be misread without a word.
        foreach (var (field, index) in columns.Where(column => column.Field.Name is "at" or "durationSeconds"))
        {
            if (Words.Unit(header[index]) is { } unit && Words.Key(unit) is not ("s" or "sec" or "secs" or "seconds" or "utc"))
            {
                throw new InputException(sheet.File, header.Line, $"The column {Words.Quote(header[index])} must be in seconds.");
            }
        }

        var unused = header.Cells.Where((name, index) => name.Length > 0 && !columns.Any(column => column.Index == index)).ToList();
        if (unused.Count > 0)
        {
            warn($"{sheet.File}: These columns are not used: {string.Join(", ", unused.Take(20).Select(Words.Quote))}.");
        }

        var needsIds = missing.Count == 0 && sheet.Column(RequestId.Keys) is null;
        if (needsIds)
        {
            warn($"{sheet.File}: There is no column 'requestId', so the rows are named r0, r1 and so on.");
        }

        return needsIds;
    }

    private static void Write(Utf8JsonWriter json, Field field, string cell, Sheet sheet, long line)
    {
        if (!field.IsNumber)
        {
            json.WriteString(field.Name, cell.Contains('\uFFFD')
                ? throw new InputException(sheet.File, line, $"{Words.Quote(cell)} is not valid UTF-8. Save the file as UTF-8.")
                : cell);
        }
        else if ((sheet.Numbers.Read(cell, line) ?? (field == At ? SecondsOf(cell) : null)) is { } number && double.IsFinite(number))
        {
            json.WriteNumber(field.Name, number);
        }
        else
        {
            json.WriteString(field.Name, cell);
        }
    }

    private static double? SecondsOf(string time) =>
        DateTimeOffset.TryParseExact(time, TimeForms, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var instant)
            ? (instant - DateTimeOffset.UnixEpoch).TotalSeconds
            : null;

    private static FileCommand Refused(SheetRow row, string cause)
    {
        var text = Encoding.UTF8.GetBytes(string.Join(',', row.Cells));
        return new FileCommand(CommandJson.Invalid(RefusalReason.Malformed, cause, text), row.Line, text);
    }

    /// <param name="Name">Its name in JSON.</param>
    /// <param name="Keys">What its column may be called, best first.</param>
    private sealed record Field(string Name, bool IsNumber, params string[] Keys);
}
