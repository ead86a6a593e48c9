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

    /// <summary>Saves files side by side, and hands over what gives each one's path.</summary>
    public static T InFolder<T>(Func<Func<string, string>, T> use, params (string Name, string Text)[] files)
    {
        var folder = Directory.CreateTempSubdirectory("vcqueue-test-");
        try
        {
            Array.ForEach(files, file => File.WriteAllText(Path.Combine(folder.FullName, file.Name), file.Text));
            return use(name => Path.Combine(folder.FullName, name));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public static string NodesOf(Topology topology) => string.Join(' ', topology.Nodes.Select(node => $"{node.Id}:{node.Capacity}"));

    public static string LinksOf(Topology topology) => string.Join(' ', topology.Links.Select(link => link.Id));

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
