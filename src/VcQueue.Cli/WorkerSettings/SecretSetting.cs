using System.CommandLine;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary>A setting that may hold a secret, and so may also be read from a file, where no process list shows it.</summary>
internal sealed class SecretSetting(string name, string fileName, string valueName, string description)
{
    private const int LongestSecret = 8192;

    private readonly Setting<string> _value = Setting.Text(name, valueName, description);
    private readonly Setting<string> _file = Setting.Text(fileName, "FILE", $"Read the value of --{name} from a file.");

    public void AddTo(Command command)
    {
        command.Add(_value.Option);
        command.Add(_file.Option);
    }

    public string? Read(Arguments arguments) => (arguments.Get(_value), arguments.Get(_file)) switch
    {
        (var value, null) => value,
        (null, { } path) => ReadFile(path),
        _ => throw new InputException($"Both --{name} and --{fileName} are set, here or as a variable or setting. Keep one."),
    };

    private string ReadFile(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            var text = new char[LongestSecret + 1];
            var length = reader.ReadBlock(text);
            var secret = text.AsSpan(0, length).Trim();
            return length <= LongestSecret && !secret.IsEmpty && !secret.ContainsAny('\n', '\r', '\0')
                ? secret.ToString()
                : throw new InputException($"'{path}' must hold the value of --{name} on one line, and nothing else.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // The path is left out, in case the secret itself was given in its place.
            var cause = fault is FileNotFoundException or DirectoryNotFoundException ? "does not exist" : "cannot be read";
            throw new InputException($"The file named by --{fileName} {cause}.");
        }
    }
}
