using System.CommandLine;
using System.Text.Json;
using VcQueue.Workloads;
using Limits = VcQueue.Contracts.Limits;

namespace VcQueue.Cli;

/// <summary><c>vcqueue topology show</c>.</summary>
internal static class TopologyShowCommand
{
    public static Command Create()
    {
        var source = new Argument<string>("topology") { Description = TopologySettings.SourceHelp };
        var compute = Setting.Whole("compute", "Find the largest request for VMs of this compute only.", 1, Limits.Amount);
        var bandwidth = Setting.Whole("bandwidth", "Find the largest request for VMs of this bandwidth only.", 1, Limits.Amount);
        var json = new Option<bool>("--json") { Description = "Write the figures as one JSON object." };
        var command = new Command("show", "Sum up a topology, and the largest requests that it can hold.")
        {
            source, compute.Option, bandwidth.Option, json,
        };
        TopologySettings.AddReadingTo(command);
        command.SetAction(parsed =>
        {
            var arguments = new Arguments(parsed);
            var topology = TopologySettings.Load(arguments, parsed.GetRequiredValue(source));
            var summary = TopologySummary.Of(topology);
            var computes = arguments.Get(compute) is { } size ? [size] : LargestRequests.SizesUpTo(summary.Compute.Most);
            var bandwidths =
                arguments.Get(bandwidth) is { } width ? [width] : LargestRequests.SizesUpTo(Math.Max(1, summary.Bandwidth.Most));
            var largest = Search(new LargestRequests(topology), computes, bandwidths);
            using var output = new StreamWriter(StandardOutput.Open());
            if (parsed.GetValue(json))
            {
                var figures = JsonSerializer.SerializeToNode(summary, JsonSerializerOptions.Web)!;
                figures["largestRequests"] = JsonSerializer.SerializeToNode(largest, JsonSerializerOptions.Web);
                output.WriteLine(figures.ToJsonString());
            }
            else
            {
                WriteSummary(output, summary);
                WriteTable(output, largest, bandwidths);
            }
        });
        return command;
    }

    private static List<LargestRequest> Search(LargestRequests search, IReadOnlyList<long> computes, IReadOnlyList<long> bandwidths)
    {
        List<LargestRequest> found = [];
        using var progress = new ProgressLine(() => $"{found.Count} of {computes.Count * bandwidths.Count} VM sizes searched");
        found.AddRange(computes.SelectMany(_ => bandwidths, search.Find));
        return found;
    }

    private static void WriteSummary(TextWriter output, TopologySummary summary)
    {
        output.WriteLine($"nodes       {summary.Nodes:N0} (servers {summary.Servers:N0}, switches {summary.Switches:N0})");
        output.WriteLine($"links       {summary.Links:N0}{(summary.ParallelLinks > 0 ? $" ({summary.ParallelLinks:N0} parallel)" : "")}");
        output.WriteLine($"components  {summary.Components:N0}"
            + (summary.Components > 1 ? $" (the largest has {summary.LargestComponent:N0} of the nodes)" : ""));
        output.WriteLine($"compute     {Figures(summary.Compute, "server")}");
        output.WriteLine($"bandwidth   {Figures(summary.Bandwidth, "link")}");
    }

    private static string Figures(CapacityFigures figures, string each) =>
        $"{figures.Total:N0} ({figures.Least:N0}{(figures.Least == figures.Most ? "" : $" to {figures.Most:N0}")} a {each})";

    private static void WriteTable(TextWriter output, List<LargestRequest> largest, IReadOnlyList<long> bandwidths)
    {
        output.WriteLine();
        if (largest.Count == 0)
        {
            output.WriteLine("No node has any compute, so no request fits.");
            return;
        }

        string[][] rows =
        [
            ["", .. bandwidths.Select(bandwidth => $"bandwidth {bandwidth:N0}")],
            .. largest.Chunk(bandwidths.Count).Select(
                row => (string[])[$"compute {row[0].Compute:N0}", .. row.Select(cell => $"{cell.Vms:N0}{(cell.Exact ? "" : "+")}")]),
        ];
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        output.WriteLine("The most VMs that one request can have, with nothing booked:");
        foreach (var row in rows)
        {
            output.WriteLine(string.Join("  ", row.Select((cell, at) => at == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[at]))));
        }

        if (largest.Any(cell => !cell.Exact))
        {
            output.WriteLine("+ More may fit, but the search for more passed the engine's work limit.");
        }
    }
}
