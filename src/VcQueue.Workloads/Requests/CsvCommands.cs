using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>Commands as rows of a table. Each row is made into JSON and read from there, so one set of rules holds for both.</summary>
internal sealed class CsvCommands : IDisposable
{
    private readonly ArrayBufferWriter<byte> _message = new();
    private readonly Sheet _sheet;
    private readonly CsvHeader _header;
    private readonly Utf8JsonWriter _json;
    private readonly CsvCellWriter _cells;
    private long _count;

    private CsvCommands(Sheet sheet, Action<string> warn)
    {
        (_sheet, _header) = (sheet, new CsvHeader(sheet, warn));
        _json = new Utf8JsonWriter(_message, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        _cells = new CsvCellWriter(_json, sheet, warn);
    }

    public static bool Begins(string line) => Sheet.Begins(line, CsvHeader.Is);

    public static IEnumerable<FileCommand> Read(InputBuffer input, DecimalMark? mark, Action<string> warn)
    {
        var sheet = Sheet.Open(input, CsvHeader.Is, mark)
            ?? throw new InputException($"{input.Name}: No row is a header that names the columns. Add one, such as: {CsvHeader.Usual}");
        using var table = new CsvCommands(sheet, warn);

        // An inventory has a row for each VM or server. Neighbouring rows of one cluster are one adoption.
        List<SheetRow> adoption = [];
        foreach (var row in sheet.Rows(warn))
        {
            var isPart = table.IsPartOfAdoption(row);
            if (adoption.Count > 0 && !(isPart && adoption.Count <= Limits.Vms && table.AreOneCluster(adoption[0], row)))
            {
                yield return table.CommandOf(adoption[0], adoption);
                adoption.Clear();
            }

            if (isPart)
            {
                adoption.Add(row);
            }
            else
            {
                yield return table.CommandOf(row, null);
            }
        }

        if (adoption.Count > 0)
        {
            yield return table.CommandOf(adoption[0], adoption);
        }
    }

    public void Dispose() => _json.Dispose();

    private string TypeOf(SheetRow row) =>
        row.Text(_header.Type)?.ToLowerInvariant() ?? (row[_header.Placements] == "" ? "request" : "adopt");

    private bool IsPartOfAdoption(SheetRow row) => row[_header.Node] != "" && row[_header.Placements] == "" && TypeOf(row) == "adopt";

    private bool AreOneCluster(SheetRow first, SheetRow row) => !_header.LacksIds && first[_header.RequestId] == row[_header.RequestId];

    private FileCommand CommandOf(SheetRow row, List<SheetRow>? parts)
    {
        if (_count == 0)
        {
            _header.RequireSeconds();
        }

        _message.ResetWrittenCount();
        _json.Reset();
        try
        {
            WriteRow(row, parts, _count++);
            _json.Flush();
            return FileCommand.Of(_message.WrittenMemory, row.Line);
        }
        catch (FormatException fault)
        {
            var text = Encoding.UTF8.GetBytes(string.Join(',', row.Cells));
            return new FileCommand(CommandJson.Invalid(RefusalReason.Malformed, fault.Message, text), row.Line, text);
        }
    }

    private void WriteRow(SheetRow row, List<SheetRow>? parts, long index)
    {
        Check(row);
        var type = TypeOf(row);
        _json.WriteStartObject();
        if (row[_header.Type] == "" && type != "request")
        {
            _json.WriteString("type", type);
        }

        if (_header.LacksIds && type is "request" or "quote" or "adopt")
        {
            _json.WriteString("requestId", $"r{index}");
        }

        foreach (var field in _header.Fields)
        {
            if (Applies(field, type) && !(parts is not null && field.Name is "node" or "vms"))
            {
                _cells.Write(field, row);
            }
        }

        if (parts is not null)
        {
            _json.WritePropertyName("placements");
            _cells.WriteGroups(parts.Select(part => GroupOf(part, row)).GroupBy(group => group.Node, group => (long)group.Vms)
                .Select(node => new VmGroup(node.Key, (int)Math.Min(node.Sum(), int.MaxValue))));
        }

        foreach (var column in _header.Unknown)
        {
            if (row.Text(column) is { } cell)
            {
                _json.WriteString(_sheet.FirstRow[column], cell);
            }
        }

        _json.WriteEndObject();
    }

    // A column 'id' holds the request's id or the command's, by the row's type. For a resize it holds both.
    private bool Applies(CsvField field, string type) => field.Column is not { } column || _sheet.KeyOf(column) != "id" || type == "resize"
        || (field.Name == "requestId") == type is "request" or "quote" or "adopt" or "release";

    private VmGroup GroupOf(SheetRow part, SheetRow first)
    {
        Check(part);
        foreach (var field in _header.Fields.Where(field => field.Name is not ("node" or "vms" or "at")))
        {
            if (field.Members.Select(member => (int?)member.Column).Append(field.Column).Any(at => part[at] != "" && part[at] != first[at]))
            {
                throw new FormatException($"The VMs of a cluster are alike, but '{field.Name}' differs on line {part.Line}.");
            }
        }

        return (part[_header.Vms] == "" ? 1 : _sheet.Numbers.Read(part[_header.Vms], part.Line)) is >= 1 and <= int.MaxValue and var vms
            && double.IsInteger(vms)
                ? new VmGroup(part[_header.Node], (int)vms)
                : throw new FormatException(
                    $"'vms' must be a whole number above 0, but is {Words.Quote(part[_header.Vms])} on line {part.Line}.");
    }

    private void Check(SheetRow row)
    {
        for (var column = 0; column < row.Cells.Length; column++)
        {
            if (row[column].Contains('\uFFFD') && _sheet.FirstRow[column] != "" && !_header.Unknown.Contains(column))
            {
                throw new InputException(_sheet.File, row.Line, $"{Words.Quote(row[column])} is not valid UTF-8. Save the file as UTF-8.");
            }
        }

        if (_sheet.Misfit(row) is { } misfit)
        {
            throw new FormatException(misfit);
        }
    }
}
