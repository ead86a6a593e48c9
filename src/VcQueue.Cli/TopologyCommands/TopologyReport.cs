using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary>The text of <c>vcqueue topology show</c>. Long lists are cut, and <c>--json</c> has them whole.</summary>
internal sealed class TopologyReport(TextWriter output)
{
    private const int MostNames = 4;
    private const int MostRows = 10;

    public void Write(TopologySummary summary, MachineSummary machines)
    {
        Line("nodes", $"{summary.Nodes:N0} (servers {summary.Servers:N0}, switches {summary.Switches:N0})");
        Line("links", $"{summary.Links:N0}{(summary.ParallelLinks > 0 ? $" ({summary.ParallelLinks:N0} parallel)" : "")}");
        Line("components", $"{summary.Components:N0}"
            + (summary.Components > 1 ? $" (the largest has {summary.LargestComponent:N0} of the nodes)" : ""));
        Line("compute", Figures(summary.Compute, "server"));
        Line("bandwidth", Figures(summary.Bandwidth, "link"));
        foreach (var (name, servers, amounts, devices) in machines.Resources)
        {
            Line(name, $"{Figures(amounts, "server")}{(devices > 0 ? $" in {devices:N0} devices" : "")}{On(servers)}");
        }

        foreach (var (name, servers, values) in machines.Labels)
        {
            Line("label", $"{name}{On(servers)}: {Some([.. values.Select(value => $"{value.Key} ({value.Value:N0})")])}");
        }

        if (machines.Drained.Count > 0)
        {
            Line("drained", Some(machines.Drained));
        }

        string On(int servers) => servers == summary.Servers ? "" : $", on {servers:N0} of the servers";
    }

    public void Write(FabricSummary? fabric)
    {
        if (fabric is null)
        {
            return;
        }

        Table(
            "Pools of switches, and the capacity of the bundles below and above them:",
            ["tier", "pools", "switches", "down", "up", "oversubscription", "missing uplinks", "such as"],
            fabric.Tiers.Select(tier => (string[])[
                $"{tier.Tier}", $"{tier.Pools.Count:N0}", $"{tier.Switches:N0}", $"{tier.Down:N0}", tier.Up > 0 ? $"{tier.Up:N0}" : "-",
                tier.Oversubscription is { } ratio ? $"{ratio:0.##}:1" : "-", $"{tier.MissingCables:N0}", tier.Pools[0],
            ]));
        Table(
            $"Missing or unequal cables cost {fabric.UnevenBundles.Sum(bundle => bundle.Cabled - bundle.Capacity):N0} of bandwidth, "
            + "since traffic cannot spread evenly over these bundles:",
            ["bundle", "cables", "their sum", "capacity", "kept"],
            fabric.UnevenBundles.Take(MostRows).Select(bundle => (string[])[
                bundle.Id, $"{bundle.Cables:N0}", $"{bundle.Cabled:N0}", $"{bundle.Capacity:N0}",
                $"{Math.Floor(100.0 * bundle.Capacity / bundle.Cabled)}%",
            ]));
        WriteRest(fabric.UnevenBundles.Count);
        if (fabric.ClosedServers.Count > 0)
        {
            output.WriteLine();
            output.WriteLine("Closed to clusters with bandwidth:");
            fabric.ClosedServers.Take(MostRows).ToList().ForEach(server => output.WriteLine($"{server.Id} {server.Reason}"));
            WriteRest(fabric.ClosedServers.Count);
        }

        if (fabric.UnusedSwitches.Concat(fabric.UnusedLinks).ToList() is { Count: > 0 } unused)
        {
            output.WriteLine();
            output.WriteLine($"Unused, since no guaranteed traffic crosses them: {Some(unused)}");
        }
    }

    public void Write(List<LargestRequest> largest, IReadOnlyList<long> bandwidths)
    {
        if (largest.Count == 0)
        {
            output.WriteLine();
            output.WriteLine("No node has any compute, so no request that needs some fits.");
            return;
        }

        Table(
            "The most VMs that one request can have, with nothing booked:",
            ["", .. bandwidths.Select(bandwidth => $"bandwidth {bandwidth:N0}")],
            largest.Chunk(bandwidths.Count).Select(
                row => (string[])[$"compute {row[0].Compute:N0}", .. row.Select(cell => $"{cell.Vms:N0}{(cell.Exact ? "" : "+")}")]));
        if (largest.Any(cell => !cell.Exact))
        {
            output.WriteLine("+ More may fit, but the search for more passed the engine's work limit.");
        }
    }

    private static string Figures(CapacityFigures figures, string each) =>
        $"{figures.Total:N0} ({figures.Least:N0}{(figures.Least == figures.Most ? "" : $" to {figures.Most:N0}")} a {each})";

    private static string Some(IReadOnlyList<string> names) =>
        string.Join(", ", names.Take(MostNames)) + (names.Count > MostNames ? $" and {names.Count - MostNames:N0} more" : "");

    private void Line(string term, string text) => output.WriteLine($"{term,-10}  {text}");

    private void WriteRest(int all)
    {
        if (all > MostRows)
        {
            output.WriteLine($"and {all - MostRows:N0} more");
        }
    }

    // A table with no rows is left out.
    private void Table(string title, string[] header, IEnumerable<string[]> body)
    {
        string[][] rows = [header, .. body];
        if (rows.Length == 1)
        {
            return;
        }

        var widths = header.Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        output.WriteLine();
        output.WriteLine(title);
        foreach (var row in rows)
        {
            output.WriteLine(string.Join("  ", row.Select((cell, at) => at == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[at]))));
        }
    }
}
