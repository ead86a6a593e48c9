using CsvHelper;

namespace VcQueue.Lab;

/// <summary>The results as tables, from the coarsest to the finest. A figure that does not exist is an empty field.</summary>
internal static class CsvTables
{
    public static void Write(string directory, IReadOnlyList<ScenarioResult> results)
    {
        Write(Path.Combine(directory, "summary.csv"), Summary(results));
        Write(Path.Combine(directory, "runs.csv"), Runs(results));
        Write(Path.Combine(directory, "windows.csv"), Windows(results));
    }

    private static IEnumerable<(string Column, object? Value)[]> Summary(IReadOnlyList<ScenarioResult> results) =>
        from result in results
        from algorithm in result.Runs.Keys
        select ((string, object?)[])
        [
            .. Key(result, algorithm.Name),
            ("streams", result.Scenario.Streams.Count),
            .. Figure.Finals.SelectMany(figure => MeanAndDeviation(figure.Column, result.Final(algorithm, figure.Of))),
            ("over_greedy", result.OverGreedy(algorithm)),
            .. MeanAndDeviation("upper_bound", result.UpperBound),
            .. MeanAndDeviation("share_of_bound", result.ShareOfBound(algorithm)),
        ];

    private static IEnumerable<(string Column, object? Value)[]> Runs(IReadOnlyList<ScenarioResult> results) =>
        from result in results
        from runs in result.Runs
        from run in runs.Value.Index()
        select ((string, object?)[])
        [
            .. Key(result, runs.Key.Name),
            ("seed", result.Scenario.Streams[run.Index].Seed),
            ("requests", run.Item.Final.Requests),
            .. Figure.Finals.Select(figure => (figure.Column, (object?)figure.Of(run.Item.Final))),
            ("upper_bound", result.Bounds.ElementAtOrDefault(run.Index)?.Value),
            ("share_of_bound", result.ShareOfBound(runs.Key, run.Index)),
        ];

    private static IEnumerable<(string Column, object? Value)[]> Windows(IReadOnlyList<ScenarioResult> results) =>
        from result in results
        from runs in result.Runs
        from run in runs.Value.Index()
        from window in run.Item.Windows
        select ((string, object?)[])
        [
            .. Key(result, runs.Key.Name),
            ("seed", result.Scenario.Streams[run.Index].Seed),
            ("requests", window.Requests),
            .. Figure.Finals.Prepend(Figure.AcceptanceRatio).Select(figure => (figure.Column, (object?)figure.Of(window))),
        ];

    private static (string, object?)[] Key(ScenarioResult result, string algorithm) =>
        [("topology", result.Scenario.TopologyName), ("workload", result.Scenario.Workload), ("algorithm", algorithm)];

    private static (string, object?)[] MeanAndDeviation(string column, Spread? spread) =>
        [(column, spread?.Mean), ($"{column}_sd", spread?.Deviation)];

    private static void Write(string path, IEnumerable<(string Column, object? Value)[]> rows)
    {
        // A file's name may start with '=', and must not become a formula in a spreadsheet.
        using var csv = CsvWriter.ToFile(path, new CsvWriterOptions { Injection = CsvInjection.Escape });
        foreach (var (index, row) in rows.Index())
        {
            if (index == 0)
            {
                WriteRow(csv, row.Select(field => field.Column));
            }

            WriteRow(csv, row.Select(field => field.Value is double number ? $"{number:G10}" : $"{field.Value}"));
        }
    }

    private static void WriteRow(CsvWriter csv, IEnumerable<string> fields)
    {
        foreach (var field in fields)
        {
            csv.WriteField(field);
        }

        csv.EndRecord();
    }
}
