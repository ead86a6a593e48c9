using System.Net;
using System.Text;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>Writes <c>report.html</c>, which needs no other file, and each of its plots to <c>plots/</c> too.</summary>
internal sealed class Report(string directory, ExperimentPlan plan, string commandLine)
{
    private readonly StringBuilder _html = new();
    private readonly HashSet<string> _plotNames = [];

    /// <returns>The path of the report.</returns>
    public string Write(IReadOnlyList<ScenarioResult> results, CancellationToken interrupt)
    {
        Directory.CreateDirectory(Path.Combine(directory, "plots"));
        using var style = new StreamReader(typeof(Report).Assembly.GetManifestResourceStream("report.css")!);
        Line("""<!doctype html><html lang="en"><head><meta charset="utf-8">""");
        Line("""<meta name="viewport" content="width=device-width, initial-scale=1">""");
        Line($"<title>VcQueue evaluation</title><style>\n{style.ReadToEnd()}</style></head><body>");
        Introduction();
        foreach (var topology in results.Index().GroupBy(result => result.Item.Scenario.TopologyName))
        {
            Overview(topology.Key, [.. topology]);
        }

        foreach (var (index, result) in results.Index())
        {
            interrupt.ThrowIfCancellationRequested();
            Details(index, result);
        }

        Line("</body></html>");
        var path = Path.Combine(directory, "report.html");
        File.WriteAllText(path, _html.ToString());
        return path;
    }

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Cell(Spread? spread, Func<double, string> format, bool best = false) =>
        (best ? """<td class="best">""" : "<td>")
        + (spread is { } known ? format(known.Mean) : "–")
        + (spread?.Deviation > 1e-9 * spread?.Mean ? $" <small>± {format(spread.Value.Deviation)}</small>" : "")
        + "</td>";

    private static bool IsBest(ScenarioResult result, Algorithm algorithm) =>
        result.Final(algorithm, Figure.RelativeProfit.Of).Mean
        == result.Runs.Keys.Max(other => result.Final(other, Figure.RelativeProfit.Of).Mean);

    private string HorizonNote =>
        (plan.Options.Horizon is { } horizon
            ? $"Only adaptive is told how many requests to expect: {horizon:N0}, by --horizon."
            : "Where nothing departs, only adaptive is told the stream's length, as its horizon.")
        + " The other algorithms cannot use it. With neither a horizon nor departures, adaptive accepts whatever fits, as greedy does.";

    private void Introduction() => Line($"""
        <h1>VcQueue evaluation</h1>
        <p><code>{Text(commandLine)}</code></p>
        <p>Every algorithm saw the same streams. Tables give the mean over the streams ± one standard deviation, and mark the highest
        relative profit. Plots give the mean as a line, in a band from the lowest stream to the highest.</p>
        <p>{Text(HorizonNote)}</p>
        <dl>
        <dt>Violation</dt><dd>The largest load over capacity of any node or link, and at least 1. Above 1, hardware is overbooked.</dd>
        <dt>Average violation</dt><dd>The mean of load over capacity, nodes and links pooled, and at least 1.</dd>
        <dt>Relative profit</dt><dd>Profit over violation. Average relative profit is profit over average violation.</dd>
        <dt>Acceptance ratio</dt><dd>The accepted share of each window of {Run.Window} requests.</dd>
        <dt>Offline bound</dt><dd>No schedule that keeps the capacities earns more, even with the whole stream known in advance. The best
        schedule may earn less, above all where clusters depart. A share is relative profit over the bound of the same stream.</dd>
        </dl>
        """);

    private void Overview(string topology, List<(int Index, ScenarioResult Result)> rows)
    {
        var bounded = rows.Exists(row => row.Result.UpperBound?.Mean > 0);
        Line($"<h2>{Text(topology)}: {(bounded ? "share of the offline bound" : "relative profit")}</h2>");
        Table(
            ["Workload", .. plan.Algorithms.Select(algorithm => algorithm.Name)],
            rows.Select(row => $"""<th><a href="#s{row.Index}">{Text(row.Result.Scenario.Workload)}</a></th>""" + string.Concat(
                plan.Algorithms.Select(algorithm => bounded
                    ? Cell(row.Result.ShareOfBound(algorithm), Numbers.Percent, IsBest(row.Result, algorithm))
                    : Cell(row.Result.Final(algorithm, Figure.RelativeProfit.Of), Numbers.Short, IsBest(row.Result, algorithm))))));
        if (bounded)
        {
            Image($"{topology} share of bound", Plots.SharesOfBound(rows.ConvertAll(row => row.Result)));
        }
    }

    private void Details(int index, ScenarioResult result)
    {
        var (topology, _, workload, streams) = result.Scenario;
        Line($"""<h2 id="s{index}">{Text(workload)} on {Text(topology)}</h2>""");
        var requests = result.Runs.Values.Max(runs => runs[0].Final.Requests);
        var source = streams.Count > 1 ? $"{streams.Count} streams (seeds {streams[0].Seed} to {streams[^1].Seed})" : "One stream";
        Line($"""<p class="note">{source} of {requests:N0} requests. {Text(BoundNote(result))}</p>""");
        Table(
            ["Algorithm", .. Figure.Finals.Select(figure => figure.Title), "Over greedy", "Share of bound"],
            plan.Algorithms.Select(algorithm => $"<th>{algorithm}</th>"
                + string.Concat(Figure.Finals.Select(figure =>
                    Cell(result.Final(algorithm, figure.Of), Numbers.Short, figure == Figure.RelativeProfit && IsBest(result, algorithm))))
                + $"<td>{(result.OverGreedy(algorithm) is { } ratio ? $"{ratio:0.00}×" : "–")}</td>"
                + Cell(result.ShareOfBound(algorithm), Numbers.Percent)));
        Line("""<div class="curves">""");
        foreach (var figure in Figure.Curves)
        {
            Image($"{topology} {workload} {figure.Column.Replace('_', ' ')}", Plots.Curves(result, figure));
        }

        Line("""</div><h3>Request by request</h3><p class="note">The first stream. A bar's height is the benefit.</p>""");
        Image($"{topology} {workload} requests", Plots.Verdicts(result));
    }

    private static string BoundNote(ScenarioResult result)
    {
        var unsolved = result.Bounds.Count(bound => !bound.Solved);
        return result.UpperBound is not { } upper ? result.Bounds.FirstOrDefault(bound => bound.Refusal is not null)?.Refusal ?? ""
            : $"The offline bound is {Numbers.Short(upper.Mean)}{(result.Bounds.Count > 1 ? " on average" : "")}."
                + (result.Bounds[0].Caveat is { } caveat ? $" {caveat}" : "")
                + (unsolved > 0 ? $" It was stopped early on {unsolved} of {result.Bounds.Count}: valid, but more time may lower it." : "");
    }

    private void Table(string[] headings, IEnumerable<string> rows)
    {
        var cells = string.Concat(headings.Select(heading => $"<th>{heading}</th>"));
        Line($"""<div class="table"><table><thead><tr>{cells}</tr></thead><tbody>""");
        Line(string.Join('\n', rows.Select(row => $"<tr>{row}</tr>")));
        Line("</tbody></table></div>");
    }

    private void Image(string description, byte[] png)
    {
        // Names come from users, so only letters and digits reach the file system.
        var letters = description.ToLowerInvariant().TakeLast(150).Select(c => char.IsAsciiLetterOrDigit(c) ? c : '-');
        var stem = string.Concat(letters).Trim('-');
        var name = Enumerable.Range(1, int.MaxValue - 1).Select(copy => copy == 1 ? stem : $"{stem}-{copy}").First(_plotNames.Add);
        File.WriteAllBytes(Path.Combine(directory, "plots", $"{name}.png"), png);
        Line($"""<img alt="{Text(description)}" src="data:image/png;base64,{Convert.ToBase64String(png)}">""");
    }

    private void Line(string html) => _html.Append(html).Append('\n');
}
