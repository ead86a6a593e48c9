using System.IO.Compression;
using System.Text;

namespace VcQueue.Workloads;

/// <summary>The one place where a user's file is opened. However it was packed and encoded, it comes out as UTF-8.</summary>
internal static class InputFile
{
    // Without this a gzip file that was cut short reads as a shorter file, with no error.
    static InputFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    public static string NameOf(string path) => path == "-" ? "standard input" : path;

    /// <summary>The extension that says what a file holds, in lower case: <c>.swf</c> for <c>LOG.SWF.gz</c>.</summary>
    public static string ExtensionOf(string name) =>
        Path.GetExtension(name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name).ToLowerInvariant();

    /// <summary>Opens a file, or standard input for <c>-</c>.</summary>
    public static Stream Open(string path)
    {
        try
        {
            return path == "-"
                ? Console.OpenStandardInput()
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(fault switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => $"There is no file '{path}'.",
                _ when Directory.Exists(path) => $"'{path}' is a folder, not a file.",
                _ => $"'{path}' cannot be read: {fault.Message}",
            });
        }
    }

    /// <param name="source">The bytes as they were saved.</param>
    /// <param name="name">What messages call the file.</param>
    /// <param name="byteLimit">The most that is read, after unpacking.</param>
    public static InputBuffer Decode(Stream source, string name, long byteLimit = long.MaxValue)
    {
        var input = new InputBuffer(source, name, byteLimit);
        if (source.CanSeek)
        {
            input.RequireWithinLimit(source.Length);
        }

        if (Start(input) is [0x1F, 0x8B, ..])
        {
            input = new InputBuffer(new GZipStream(input, CompressionMode.Decompress), name, byteLimit);
        }

        if (WideEncodingOf(Start(input)) is { } wide)
        {
            input = new InputBuffer(Encoding.CreateTranscodingStream(input, wide, Encoding.UTF8), name, byteLimit);
        }

        switch (Start(input))
        {
            case [0xEF, 0xBB, 0xBF, ..]:
                input.Consume(3);
                break;
            case [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..]:
                throw new InputException($"{name}: This is a workbook or an archive. Save the sheet as CSV, or unpack the file.");
            case var start when start.Contains((byte)0):
                throw new InputException($"{name}: This is not a text file.");
        }

        return input;
    }

    // Stops at a line end, since a writer at the other end of a pipe may be waiting for the answer to that line.
    private static ReadOnlySpan<byte> Start(InputBuffer input)
    {
        while (input.Buffered is { Length: < 4 } and not [.., not 0, (byte)'\n'] and not [(byte)'\n'] && input.Fill())
        {
        }

        return input.Buffered[..Math.Min(4, input.Buffered.Length)];
    }

    private static Encoding? WideEncodingOf(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0] => Encoding.BigEndianUnicode,
        _ => null,
    };
}
