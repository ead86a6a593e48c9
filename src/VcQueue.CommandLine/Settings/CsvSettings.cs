using System.CommandLine;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary>The option for any CSV file that a command reads, be it of links or of requests.</summary>
internal static class CsvSettings
{
    public static Setting<DecimalMark?> DecimalMark { get; } = Setting.Member<DecimalMark>(
        "decimal-mark", "How a CSV file sets off fractions, where a number such as 1,234 leaves that open.");

    public static void AddTo(Command command)
    {
        if (!command.Options.Contains(DecimalMark.Option))
        {
            command.Add(DecimalMark.Option);
        }
    }
}
