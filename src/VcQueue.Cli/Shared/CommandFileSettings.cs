using System.CommandLine;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary>The options that say how a file of commands is read.</summary>
internal static class CommandFileSettings
{
    public const string FileHelp = "JSON Lines, a JSON array, CSV, an SWF log or an Alibaba batch trace; - for standard input.";

    public static void AddTo(Command command)
    {
    }

    /// <summary>The commands of a file, read as they are asked for. Warnings go to standard error.</summary>
    public static IEnumerable<FileCommand> Read(Arguments arguments, string path) =>
        CommandFile.Read(path, new CommandFileOptions(), StandardError.Warn);
}
