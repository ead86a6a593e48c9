using System.Diagnostics;
using System.Text.Json.Nodes;
using VcQueue.Testing;

namespace VcQueue.Journal.Benchmarks;

internal static class Restart
{
    private const int Runs = 5;

    /// <summary>The medians of the time from starting <c>vcqueue serve</c> to its readiness, and of its peak memory by then.</summary>
    public static async Task<(double Seconds, long PeakBytes)> MeasureAsync(string store, long events)
    {
        List<(double Seconds, long PeakBytes)> runs = [];
        while (runs.Count < Runs)
        {
            var clock = Stopwatch.StartNew();
            await using var worker = WorkerProcess.Start(["serve", .. GrowingHistory.Flags, "--store", store]);
            while (await worker.StatusOfAsync("/health/ready") != System.Net.HttpStatusCode.OK)
            {
                await (worker.Process.HasExited || clock.Elapsed > Wait.Deadline
                    ? throw new InvalidOperationException($"The worker did not start. {worker.Process}")
                    : Task.Delay(10));
            }

            using var process = Process.GetProcessById(worker.Process.Id);
            runs.Add((clock.Elapsed.TotalSeconds, process.PeakWorkingSet64));
            var state = JsonNode.Parse(await worker.Http.GetStringAsync(new Uri("/v1/substrate?detail=summary", UriKind.Relative)))!;
            if ((long)state["sequence"]! != events)
            {
                throw new InvalidOperationException($"The worker is at event {state["sequence"]}, not {events}.");
            }
        }

        return (runs.Select(run => run.Seconds).Order().ElementAt(Runs / 2), runs.Select(run => run.PeakBytes).Order().ElementAt(Runs / 2));
    }
}
