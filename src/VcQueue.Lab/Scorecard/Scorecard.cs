using System.Collections.Concurrent;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>Measures <c>adaptive</c>, and writes a Markdown table for each question. A cell holds one figure for each testbed.</summary>
internal sealed class Scorecard(IReadOnlyList<Testbed> testbeds, TextWriter output, CancellationToken interrupt)
{
    private const string Random = "random";
    private const double SteadyStay = 170;

    private int _done;

    /// <summary>How many figures have been measured.</summary>
    public int Done => _done;

    public void Write(IReadOnlyList<string> traces)
    {
        output.WriteLine($"Each cell: {string.Join(" / ", testbeds.Select(testbed => testbed.Name))}.");
        Traces(traces);
        NoDepartures();
        Departures();
        Surprises();
        Times();
    }

    private static string OverGreedy(Trial trial) => $"{trial.Over(Algorithm.Greedy):0.000}";

    private static Row[] PatternRows(params PatternCell[] cells) =>
    [
        .. Cli.StreamSettings.PatternNames.Select(
            pattern => new Row($"`{pattern}`", [.. cells.Select(cell => (Cell)(bed => cell(bed, pattern)))])),
    ];

    private void NoDepartures()
    {
        Table(
            "No departures, horizon known",
            ["pattern", "share of the upper bound", "over `covce-load`", "over `greedy`"],
            PatternRows(
                (bed, pattern) => ShareOfBound(bed.WithHorizon(pattern, bed.Requests)),
                (bed, pattern) => $"{bed.WithHorizon(pattern, bed.Requests).Over(Algorithm.CovceLoad):0.00}",
                (bed, pattern) => $"{bed.WithHorizon(pattern, bed.Requests).Over(Algorithm.Greedy):0.00}"));
        long[] counts = [50, 100, 150, 400];
        Table(
            "Short streams with no departures, horizon known, over `greedy`",
            ["pattern", .. counts.Select(count => $"{count} requests")],
            PatternRows([.. counts.Select(count => (PatternCell)((bed, name) => OverGreedy(bed.WithHorizon(name, count))))]));
    }

    private void Departures()
    {
        double[] stays = [60, 110, SteadyStay, 340];
        Table(
            "Departures, over `greedy`",
            ["pattern", .. stays.Select(stay => $"mean duration {stay}"), $"{SteadyStay}, by `release`"],
            PatternRows(
            [
                .. stays.Select(stay => (PatternCell)((bed, pattern) => OverGreedy(bed.WithDurations(pattern, stay)))),
                (bed, pattern) => OverGreedy(bed.WithReleases(pattern, SteadyStay)),
            ]));
    }

    private void Traces(IReadOnlyList<string> paths)
    {
        double[] speedups = [1, 10, 50];
        Table(
            "Traces, over `greedy`",
            ["trace and benefit", .. speedups.Select(speedup => $"speed-up {speedup}")],
            [
                .. from path in paths
                   from benefit in new[] { null, BenefitPattern.Random }
                   let name = Path.GetFileName(path).Replace("|", "\\|", StringComparison.Ordinal)
                   select new Row(
                       $"{name}, `{benefit?.Name ?? TraceOptions.CoreSeconds}`",
                       [.. speedups.Select(speedup => (Cell)(bed => OverGreedy(bed.WithTrace(path, benefit, speedup))))]),
            ]);
    }

    private void Surprises()
    {
        (string Label, Func<Testbed, Trial> Trial)[] withBound =
        [
            ("`random`, horizon half the stream", bed => bed.WithHorizon(Random, bed.Requests, 0.5)),
            ("`random`, horizon twice the stream", bed => bed.WithHorizon(Random, bed.Requests, 2)),
            ("`reqsize`, horizon half the stream", bed => bed.WithHorizon("reqsize", bed.Requests, 0.5)),
            ("`reqsize`, horizon twice the stream", bed => bed.WithHorizon("reqsize", bed.Requests, 2)),
            ("benefits rise tenfold, horizon known", bed => bed.WithTrend(10, null)),
            ("benefits fall tenfold, horizon known", bed => bed.WithTrend(0.1, null)),
        ];
        Table(
            "A wrong horizon, and benefits that drift",
            ["stream", "over `greedy`", "share of the upper bound"],
            [
                .. withBound.Select(row => new Row(row.Label, [bed => OverGreedy(row.Trial(bed)), bed => ShareOfBound(row.Trial(bed))])),
                new($"benefits rise tenfold, mean duration {SteadyStay}", [bed => OverGreedy(bed.WithTrend(10, SteadyStay))]),
                new($"benefits fall tenfold, mean duration {SteadyStay}", [bed => OverGreedy(bed.WithTrend(0.1, SteadyStay))]),
            ]);
    }

    private void Times()
    {
        static string Time(Trial trial)
        {
            var (adaptive, greedy) = trial.Time();
            return $"{adaptive / greedy:0.0}× ({adaptive:0.0} µs)";
        }

        Table(
            "Time per decision, over `greedy`",
            ["pattern", "no departures, horizon known", $"mean duration {SteadyStay}"],
            [
                .. new[] { Random, "reqsize" }.Select(pattern => new Row(
                    $"`{pattern}`",
                    [bed => Time(bed.WithHorizon(pattern, bed.Requests)), bed => Time(bed.WithDurations(pattern, SteadyStay))])),
            ],
            threads: 1);
    }

    private string ShareOfBound(Trial trial) => $"{100 * trial.Profit(Algorithm.Adaptive) / trial.UpperBound(interrupt):0.0}%";

    private void Table(string title, string[] header, Row[] rows, int? threads = null)
    {
        if (rows.Length == 0)
        {
            return;
        }

        var figures = new ConcurrentDictionary<(Cell, Testbed), string>();
        var jobs = rows.SelectMany(row => row.Cells).SelectMany(cell => testbeds.Select(testbed => (Cell: cell, Testbed: testbed)));
        threads ??= Environment.ProcessorCount;
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads.Value, CancellationToken = interrupt };
        Parallel.ForEachAsync(jobs, parallel, (job, _) =>
        {
            figures[job] = job.Cell(job.Testbed);
            Interlocked.Increment(ref _done);
            return default;
        }).GetAwaiter().GetResult();

        output.WriteLine($"\n### {title}\n");
        Line(header);
        Line(header.Select(_ => "---"));
        foreach (var (label, cells) in rows)
        {
            var texts = cells.Select(cell => string.Join(" / ", testbeds.Select(testbed => figures[(cell, testbed)])));
            Line([label, .. texts, .. Enumerable.Repeat("–", header.Length - 1 - cells.Length)]);
        }

        output.Flush();
    }

    private void Line(IEnumerable<string> cells) => output.WriteLine($"| {string.Join(" | ", cells)} |");

    private delegate string Cell(Testbed testbed);

    private delegate string PatternCell(Testbed testbed, string pattern);

    private sealed record Row(string Label, Cell[] Cells);
}
