using VcQueue.Cli;
using VcQueue.Contracts;

namespace VcQueue.Lab;

internal static class StreamFile
{
    /// <summary>The valid commands of a file. The others earn nothing under any algorithm, and are left out with a warning.</summary>
    public static List<Command> Read(Arguments arguments, string path)
    {
        var records = CommandFileSettings.Read(arguments, path).ToLookup(record => record.Command is InvalidCommand);
        if (records[true].FirstOrDefault() is { Command: InvalidCommand invalid } first)
        {
            var cause = $"line {first.Line}: {invalid.Message}";
            if (!records[false].Any())
            {
                throw new Workloads.InputException($"{path} has no valid command; {cause}");
            }

            StandardError.Warn($"{path}: records left out as not valid: {records[true].Count():N0}. The first is on {cause}");
        }

        return [.. records[false].Select(record => record.Command)];
    }
}
