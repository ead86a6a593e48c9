using VcQueue.Core;

namespace VcQueue.Workloads;

/// <summary>Turns a <c>--topology</c> value into a topology.</summary>
public static class TopologyLoader
{
    private const long ByteLimit = 256 << 20;

    /// <summary>The generators, as a user writes them.</summary>
    public static string GeneratorForms => GeneratorSpec.Forms;

    /// <summary>Generates or reads a topology.</summary>
    /// <param name="source">A generator such as <c>fat-tree:12</c>, the path of a file, or <c>-</c> for standard input.</param>
    /// <param name="options">How capacities are found.</param>
    /// <param name="warn">Is told, a line at a time, of whatever was dropped or filled in.</param>
    /// <exception cref="InputException">The source describes no valid topology.</exception>
    public static Topology Load(string source, TopologyOptions? options = null, Action<string>? warn = null)
    {
        options ??= new TopologyOptions();
        try
        {
            if (GeneratorSpec.Build(source, options) is { } generated)
            {
                return generated;
            }

            if (source != "-" && !Path.Exists(source))
            {
                throw new InputException($"The topology '{source}' is neither a file nor one of {GeneratorForms}.");
            }

            using var file = InputFile.Open(source);
            return Read(file, InputFile.NameOf(source), options, warn ?? (_ => { }));
        }
        catch (TopologyException fault)
        {
            throw new InputException($"{source}: {fault.Message}");
        }
    }

    internal static Topology Read(Stream file, string name, TopologyOptions options, Action<string> warn)
    {
        using var input = InputFile.Decode(file, name, ByteLimit);
        var draft = new GraphDraft(name, options, warn);
        ReaderFor(input)(input, draft);
        return new TopologyBuilder(draft).Build();
    }

    // The content decides, so that a pipe or a misnamed file works. The extension only picks who explains a file that fits none.
    private static Action<InputBuffer, GraphDraft> ReaderFor(InputBuffer input)
    {
        var isEmpty = true;
        foreach (var line in LineReader.Peek(input))
        {
            isEmpty = false;
            if (ReaderFor(line) is { } reader)
            {
                return reader;
            }
        }

        return InputFile.ExtensionOf(input.Name) switch
        {
            _ when isEmpty => throw new InputException($"{input.Name}: The file is empty."),
            ".json" => NodeLinkReader.Read,
            ".graphml" or ".xml" => GraphMLReader.Read,
            ".gml" => GmlReader.Read,
            ".conf" => SlurmReader.Read,
            ".csv" or ".tsv" => LinkListReader.Read,
            _ => throw new InputException(
                $"{input.Name}: This is not JSON, GraphML, GML, a Slurm topology.conf, or CSV with the columns 'source' and 'target'."),
        };
    }

    private static Action<InputBuffer, GraphDraft>? ReaderFor(string line) => line.TrimStart() switch
    {
        ['{', ..] => NodeLinkReader.Read,
        ['<', ..] => GraphMLReader.Read,
        var text when IbNetDiscoverReader.Begins(text) => IbNetDiscoverReader.Read,
        var text when GmlReader.Begins(text) => GmlReader.Read,
        var text when SlurmReader.Begins(text) => SlurmReader.Read,
        _ => LinkListReader.Begins(line) ? LinkListReader.Read : null,
    };
}
