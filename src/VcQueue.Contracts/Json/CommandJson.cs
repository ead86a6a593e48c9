using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace VcQueue.Contracts;

/// <summary>Commands as JSON. Reading never throws: bad input comes back as an <see cref="InvalidCommand"/>.</summary>
public static class CommandJson
{
    /// <summary>Writes a command as UTF-8 on one line, with no line end.</summary>
    public static void Write(Stream output, Command command) => output.Write(ContractJsonContext.Serialize(command));

    /// <summary>The JSON of a command.</summary>
    public static byte[] ToUtf8(Command command) => ContractJsonContext.Serialize(command).ToArray();

    /// <summary>Reads one JSON object, in UTF-8 or, after a byte-order mark, UTF-16.</summary>
    /// <param name="message">The whole message.</param>
    /// <param name="unwrap">
    /// Finds the command inside an envelope, with the type that the envelope gives it, if any. By default the object is the command.
    /// </param>
    public static Command Read(ReadOnlyMemory<byte> message, Func<JsonElement, (JsonElement Command, string? Type)>? unwrap = null)
    {
        if (message.Length > Limits.MessageBytes)
        {
            return Invalid(RefusalReason.OverLimit, $"The message is over the limit of {Limits.MessageBytes} bytes.", message.Span);
        }

        var utf8 = WithoutByteOrderMark(message);
        JsonDocument document;
        try
        {
            document = JsonDocument.Parse(utf8, new JsonDocumentOptions { MaxDepth = Limits.Nesting });
        }
        catch (JsonException)
        {
            var (reason, problem) = JsonSyntax.Diagnose(utf8.Span);
            return Invalid(reason, problem, message.Span);
        }

        using (document)
        {
            var root = document.RootElement;
            var (command, type) = unwrap is not null && root.ValueKind == JsonValueKind.Object ? unwrap(root) : (root, null);
            return Read(command, type);
        }
    }

    /// <summary>Reads a command that is parsed already.</summary>
    /// <param name="json">The command's object.</param>
    /// <param name="defaultType">Its type if it has no <c>type</c> field; <c>request</c> when null.</param>
    public static Command Read(JsonElement json, string? defaultType = null)
    {
        var raw = JsonMarshal.GetRawUtf8Value(json);
        if (json.ValueKind != JsonValueKind.Object)
        {
            return Invalid(RefusalReason.Malformed, $"A command is a JSON object, but this is {JsonFields.Excerpt(json)}.", raw);
        }

        var fields = new JsonFields(json);
        try
        {
            var command = ReadFields(fields, fields.OptionalText("type") ?? defaultType ?? "request");
            command = fields.OptionalNumber("at") is { } at ? command with { At = at } : command;
            CommandRules.Check(command);
            return command;
        }
        catch (FieldException fault)
        {
            return WithIds(Invalid(fault.Reason, fault.Message, raw), fields);
        }
    }

    /// <summary>Stands in for input that could not be read as a command.</summary>
    /// <param name="reason">The kind of fault.</param>
    /// <param name="message">What is wrong.</param>
    /// <param name="input">The input, by which a repeat of it is known.</param>
    public static InvalidCommand Invalid(RefusalReason reason, string message, ReadOnlySpan<byte> input) =>
        new(reason, message, Convert.ToHexStringLower(SHA256.HashData(input), 0, 16));

    private static Command ReadFields(JsonFields json, string type) => type.ToLowerInvariant() switch
    {
        "request" => ReadRequest(json),
        "quote" => AsQuote(ReadRequest(json)),
        "release" => new ReleaseCluster(json.Text("requestId")),
        "drain" => new Drain(json.Text("commandId"), json.OptionalText("node"), json.OptionalText("link")),
        "undrain" => new Undrain(json.Text("commandId"), json.OptionalText("node"), json.OptionalText("link")),
        "fail" => new Fail(json.Text("commandId"), json.OptionalText("node"), json.OptionalText("link")),
        "set-capacity" => new SetCapacity(json.Text("commandId"), Capacity(json), json.OptionalText("node"), json.OptionalText("link")),
        "extend" => new Extend(json.Text("commandId"), json.List("nodes", ReadNode), json.List("links", ReadLink)),
        _ => throw FieldException.Malformed("type", "must be request, quote, release, drain, undrain, fail, set-capacity or extend"),
    };

    private static RequestCluster ReadRequest(JsonFields json) => new(
        json.Text("requestId"),
        (int)json.Whole("vms", 1, Limits.Vms),
        json.Whole("bandwidth", 1, Limits.Amount),
        json.Whole("compute", 1, Limits.Amount),
        json.Number("benefit"),
        json.OptionalNumber("durationSeconds"));

    private static QuoteCluster AsQuote(RequestCluster request) =>
        new(request.RequestId, request.Vms, request.Bandwidth, request.Compute, request.Benefit, request.DurationSeconds);

    private static Node ReadNode(JsonFields json) => new(json.Text("id"), Capacity(json), json.OptionalNumber("cost") ?? 1);

    private static Link ReadLink(JsonFields json) =>
        new(json.Text("id"), json.Text("source"), json.Text("target"), Capacity(json), json.OptionalNumber("cost") ?? 1);

    private static long Capacity(JsonFields json) => json.Whole("capacity", 0, Limits.Amount);

    private static InvalidCommand WithIds(InvalidCommand invalid, JsonFields json) => invalid with
    {
        RequestId = CommandRules.IdIfValid(() => json.OptionalText("requestId")),
        CommandId = CommandRules.IdIfValid(() => json.OptionalText("commandId")),
    };

    private static ReadOnlyMemory<byte> WithoutByteOrderMark(ReadOnlyMemory<byte> message) => message.Span switch
    {
        [0xEF, 0xBB, 0xBF, ..] => message[3..],
        [0xFF, 0xFE, .. var text] => Encoding.UTF8.GetBytes(Encoding.Unicode.GetString(text)),
        [0xFE, 0xFF, .. var text] => Encoding.UTF8.GetBytes(Encoding.BigEndianUnicode.GetString(text)),
        _ => message,
    };
}
