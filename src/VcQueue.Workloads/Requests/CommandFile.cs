using System.Text;
using VcQueue.Contracts;

namespace VcQueue.Workloads;

/// <summary>A command and where it came from.</summary>
/// <param name="Command">The command; an <see cref="InvalidCommand"/> for a bad record.</param>
/// <param name="Line">The line of the file that it starts on, from 1.</param>
/// <param name="BadMessage">For a bad record, the message that a worker refuses in the same words.</param>
public readonly record struct FileCommand(Command Command, long Line, byte[]? BadMessage = null)
{
    /// <summary>The message to send to a worker.</summary>
    public byte[] ToMessage() => BadMessage ?? CommandJson.ToUtf8(Command);
}

/// <summary>How a file of commands is read.</summary>
public sealed record CommandFileOptions;

/// <summary>Reads files of commands.</summary>
public static class CommandFile
{
    /// <summary>The commands of a file, read as they are asked for.</summary>
    /// <param name="path">The file, or <c>-</c> for standard input.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="warn">Is told, a line at a time, of whatever was skipped or filled in.</param>
    /// <exception cref="InputException">On enumeration: the file as a whole cannot be read. A bad record does not throw.</exception>
    public static IEnumerable<FileCommand> Read(string path, CommandFileOptions? options = null, Action<string>? warn = null)
    {
        using var reader = new StreamReader(InputFile.Open(path));
        for (long line = 1; reader.ReadLine() is { } text; line++)
        {
            if (!string.IsNullOrWhiteSpace(text))
            {
                var message = Encoding.UTF8.GetBytes(text);
                var command = CommandJson.Read(message);
                yield return new FileCommand(command, line, command is InvalidCommand ? message : null);
            }
        }
    }
}
