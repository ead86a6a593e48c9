using VcQueue.Contracts;

namespace VcQueue.Workloads.Tests;

/// <summary>Reads text as the file of commands that a user would have saved.</summary>
internal static class CommandFiles
{
    public static List<FileCommand> Records(string text, CommandFileOptions? options = null, List<string>? warnings = null) =>
        [.. Records(Files.Saved(text), options, warnings)];

    public static IEnumerable<FileCommand> Records(
        Stream file, CommandFileOptions? options = null, List<string>? warnings = null, string name = "in") =>
        CommandFile.Read(file, name, options ?? new CommandFileOptions(), (warnings ?? []).Add);

    public static List<Command> Commands(string text, CommandFileOptions? options = null, List<string>? warnings = null) =>
        Records(text, options, warnings).ConvertAll(record => record.Command);

    public static string CommandsFault(string text) => Assert.Throws<InputException>(() => Records(text)).Message;
}
