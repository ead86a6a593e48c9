using System.CommandLine;
using System.Text.Json;
using VcQueue.Core;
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
        EngineSettings.AddRoutingTo(command);
        command.SetAction(parsed =>
        {
            var arguments = new Arguments(parsed);
            var topology = TopologySettings.Load(arguments, parsed.GetRequiredValue(source));
            var (summary, machines) = (TopologySummary.Of(topology), MachineSummary.Of(topology));
            var computes = arguments.Get(compute) is { } size ? [size] : LargestRequests.SizesUpTo(summary.Compute.Most);
            var routing = EngineSettings.ReadRouting(arguments, new EngineOptions());
            var search = new LargestRequests(topology, routing.Routing, routing.NoTransit);
            var fabric = search.Fabric is { } pooled ? FabricSummary.Of(pooled) : null;
            var widest = Math.Max(1, fabric?.WidestServer ?? summary.Bandwidth.Most);
            var bandwidths = arguments.Get(bandwidth) is { } width ? [width] : LargestRequests.SizesUpTo(widest);
            var largest = Search(search, computes, bandwidths);
            using var output = new StreamWriter(StandardOutput.Open());
            if (parsed.GetValue(json))
            {
                var figures = JsonSerializer.SerializeToNode(summary, JsonSerializerOptions.Web)!;
                figures["machines"] = JsonSerializer.SerializeToNode(machines, JsonSerializerOptions.Web);
                figures["fabric"] = JsonSerializer.SerializeToNode(fabric, JsonSerializerOptions.Web);
                figures["largestRequests"] = JsonSerializer.SerializeToNode(largest, JsonSerializerOptions.Web);
                output.WriteLine(figures.ToJsonString());
            }
            else
            {
                var report = new TopologyReport(output);
                report.Write(summary, machines);
                report.Write(fabric);
                report.Write(largest, bandwidths);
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
}
