using System.Diagnostics;
using VcQueue.Contracts;
using VcQueue.Testing;
using VcQueue.Worker;
using VcQueue.Workloads;

namespace VcQueue.Benchmarks;

/// <summary>
/// The most resident memory of <c>vcqueue serve</c> on the largest fat-tree, as it fills up and changes while being watched,
/// and after a restart.
/// </summary>
internal sealed class PeakMemory(Bench bench)
{
    private const int Requests = 15_000;

    private static readonly string[] Watched = ["/metrics", "/v1/substrate?detail=state", "/v1/substrate"];

    public async Task ReportAsync()
    {
        var options = bench.NewSubstrate();
        string[] serve =
        [
            "serve", "--topology", "fat-tree:48", "--algorithm", "covce-load", "--broker", bench.Broker.Url,
            "--substrate", options.Substrate, "--store", options.Store,
        ];
        Console.WriteLine("\n| `vcqueue serve` on fat-tree:48 | accepted | peak resident MB |\n| --- | --- | --- |");
        foreach (var (name, count, prefix) in new[] { ("from empty", Requests, "r"), ("after a restart", Requests / 10, "later") })
        {
            await using var worker = WorkerProcess.Start(serve);
            await worker.WaitUntilReadyAsync();
            var run = new LoadRun(new LoadOptions(options.Broker!) { Substrate = options.Substrate });
            Command[] commands =
            [
                .. new SyntheticWorkload { Count = count, IdPrefix = prefix }.Requests(),
                new SetCapacity($"{prefix}-resize", 30, Node: "h0"),
                new Extend($"{prefix}-extend", [new Node(prefix, 20)], [new Link(prefix, prefix, "s0", 20)]),
            ];
            var loading = run.RunAsync(commands.Select(CommandJson.ToUtf8), CancellationToken.None);
            for (var tick = 0; !loading.IsCompleted || tick < Watched.Length; tick++)
            {
                await worker.Http.GetByteArrayAsync(Watched[tick % Watched.Length]);
                await Task.Delay(TimeSpan.FromMilliseconds(500));
            }

            await loading;
            await worker.Http.GetByteArrayAsync(Watched[^1]);
            using var process = Process.GetProcessById(worker.Process.Id);
            var accepted = run.Report().Answers.GetValueOrDefault("accepted");
            Console.WriteLine($"| {name}, {count:N0} requests | {accepted:N0} | {process.PeakWorkingSet64 / 1e6:N0} |");
            await worker.Process.TerminateAsync();
        }
    }
}
