using System.Diagnostics;
using VcQueue.Core;

namespace VcQueue.Benchmarks;

/// <summary>Two executables on the same file of requests, timed at their output, so that reading and writing JSON count too.</summary>
internal static class ReleaseComparison
{
    private const int StartUps = 21;

    public static void Print(string older, string newer, bool thorough)
    {
        Table.Start("Against the older release, which always routes by `path`", 1, "`vcqueue`", "older", "this one", "faster");
        var directory = Directory.CreateTempSubdirectory("vcqueue-benchmark-");
        try
        {
            var (adaptive, covce) = (Scenario.FatTree(48, Algorithm.Default), Scenario.FatTree(48, Algorithm.CovceLoad));
            var (untimed, file) = (adaptive.Untimed(thorough), Path.Combine(directory.FullName, "requests.jsonl"));
            var count = untimed + (thorough ? 6000 : 2000);
            File.WriteAllLines(file, Lines(newer, "generate", "--count", $"{count}", "--mean-duration", $"{adaptive.MeanStay}"));
            foreach (var scenarios in new[] { [adaptive, adaptive with { Routing = Routing.Ecmp }], new[] { covce } })
            {
                var before = SecondsPerRequest(older, scenarios[0], file, untimed, count);
                foreach (var scenario in scenarios)
                {
                    var now = SecondsPerRequest(newer, scenario, file, untimed, count);
                    var name = $"`run`: a request on `{scenario.Substrate}`, `{scenario.Algorithm}`, `{scenario.RoutingName}`";
                    Table.Row(name, $"{before * 1e6:N0} µs", $"{now * 1e6:N0} µs", Table.Times(before / now));
                }
            }

            File.WriteAllLines(file, Lines(newer, "generate", "--count", "1"));
            if (Lines(older, "run", file).Count() != 1 || Lines(newer, "run", file).Count() != 1)
            {
                throw new InvalidDataException("Expected one event.");
            }

            PrintStartUp("`run` of one request", older, newer, "run", file);
            PrintClientStartUps(older, newer, Path.Combine(directory.FullName, "journal.db"));
        }
        finally
        {
            directory.Delete(recursive: true);
        }
    }

    private static void PrintClientStartUps(string older, string newer, string store)
    {
        string[] serve = ["serve", "--store", store, "--urls", "http://127.0.0.1:0"];
        using var worker = Process.Start(new ProcessStartInfo(newer, serve) { RedirectStandardError = true })!;
        try
        {
            var url = worker.StandardError.ReadLine()!.Split(' ').Single(word => word.StartsWith("http:", StringComparison.Ordinal));
            PrintStartUp("`quote`", older, newer, "quote", "--vms=4", "--compute=8", "--bandwidth=6", "--benefit=120", "--url", url);
            PrintStartUp("`status`", older, newer, "status", "--url", url);
        }
        finally
        {
            worker.Kill();
            worker.WaitForExit();
        }
    }

    private static void PrintStartUp(string what, string older, string newer, params string[] arguments)
    {
        var rounds = Enumerable.Range(0, StartUps).Select(_ => (Older: SecondsToRun(older), Newer: SecondsToRun(newer))).ToList();
        var (was, isNow) = (Median(rounds.Select(round => round.Older)), Median(rounds.Select(round => round.Newer)));
        Table.Row($"{what}, start to exit", $"{was * 1e3:N0} ms", $"{isNow * 1e3:N0} ms", Table.Times(was / isNow));

        double SecondsToRun(string executable)
        {
            var clock = Stopwatch.StartNew();
            return Lines(executable, arguments).ToList() is not [] ? clock.Elapsed.TotalSeconds
                : throw new InvalidDataException($"{executable} gave no answer.");
        }
    }

    private static double Median(IEnumerable<double> seconds) => seconds.Order().ElementAt(StartUps / 2);

    private static double SecondsPerRequest(string executable, Scenario scenario, string file, int untimed, int count)
    {
        string[] routing = scenario.Routing == Routing.Path ? [] : ["--routing", scenario.RoutingName];
        var (clock, decided, seconds) = (new Stopwatch(), 0, 0.0);
        foreach (var line in Lines(executable,
            ["run", "--topology", scenario.Substrate, "--algorithm", $"{scenario.Algorithm}", .. routing, file]))
        {
            if (line.StartsWith(
                """{"type":"accepted""", StringComparison.Ordinal) || line.StartsWith("""{"type":"rejected""", StringComparison.Ordinal))
            {
                seconds = clock.Elapsed.TotalSeconds;
                if (++decided == untimed)
                {
                    clock.Start();
                }
            }
        }

        return decided == count ? seconds / (count - untimed)
            : throw new InvalidDataException($"{executable} decided {decided} of {count}.");
    }

    private static IEnumerable<string> Lines(string executable, params string[] arguments)
    {
        using var process =
            Process.Start(new ProcessStartInfo(executable, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var errors = process.StandardError.ReadToEndAsync();
        while (process.StandardOutput.ReadLine() is { } line)
        {
            yield return line;
        }

        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{executable} ended with {process.ExitCode}: {errors.Result}");
        }
    }
}
