using System.Text;
using VcQueue.Core;

namespace VcQueue.Workloads.Tests;

/// <summary>Reads text as the file that a user would have saved.</summary>
internal static class Files
{
    public static Topology Topology(string text, TopologyOptions? options = null, List<string>? warnings = null, string name = "net") =>
        Topology(Saved(text), options, warnings, name);

    public static Topology Topology(Stream file, TopologyOptions? options = null, List<string>? warnings = null, string name = "net") =>
        TopologyLoader.Read(file, name, options ?? new TopologyOptions(), (warnings ?? []).Add);

    public static string TopologyFault(string text, TopologyOptions? options = null, string name = "net") =>
        Assert.Throws<InputException>(() => Topology(text, options, name: name)).Message;

    public static MemoryStream Saved(string text) => new(Encoding.UTF8.GetBytes(text));

    public static string Json(Topology topology)
    {
        using var output = new MemoryStream();
        TopologyJson.Write(output, topology);
        return Encoding.UTF8.GetString(output.ToArray());
    }
}

/// <summary>A pipe: it cannot seek, and each read gets the next piece.</summary>
internal sealed class Pipe(IEnumerable<byte[]> pieces) : MemoryStream
{
    private readonly IEnumerator<byte[]> _pieces = pieces.GetEnumerator();
    private ReadOnlyMemory<byte> _rest;

    public int PiecesRead { get; private set; }

    public override bool CanSeek => false;

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (_rest.IsEmpty && _pieces.MoveNext())
        {
            (_rest, PiecesRead) = (_pieces.Current, PiecesRead + 1);
        }

        var taken = Math.Min(count, _rest.Length);
        _rest[..taken].CopyTo(buffer.AsMemory(offset));
        _rest = _rest[taken..];
        return taken;
    }
}
