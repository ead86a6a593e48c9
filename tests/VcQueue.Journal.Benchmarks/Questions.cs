using System.Diagnostics;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;

namespace VcQueue.Journal.Benchmarks;

/// <summary>Times the questions to a real worker with 200,000 live clusters, and what asking them does to its decisions.</summary>
internal static class Questions
{
    private const int Clusters = 200_000;
    private const int Calls = 100;

    private static readonly string[] Paths =
    [
        "/v1/clusters?limit=100", "/v1/clusters?node=h77", "/v1/clusters?link=l77", "/v1/clusters?tenant=t7&limit=100",
        "/v1/headroom?compute=4&bandwidth=2",
    ];

    private static int _sent;

    public static async Task RunAsync(string store, Routing routing)
    {
        Fill(store, routing);
        await using var worker = WorkerProcess.Start(["serve", "--store", store]);
        await worker.WaitUntilReadyAsync();
        await TimeAsync(() => DecideAsync(worker.Http));
        Console.WriteLine($"| question, under {routing} | answer, ms | a decision meanwhile, ms | the same with none asked, ms |");
        Console.WriteLine("| --- | --- | --- | --- |");
        foreach (var path in Paths)
        {
            var alone = await TimeAsync(() => DecideAsync(worker.Http));
            var deciding = TimeAsync(() => DecideAsync(worker.Http));
            List<double> answers = [];
            while (!deciding.IsCompleted || answers.Count < 5)
            {
                var clock = Stopwatch.StartNew();
                await worker.Http.GetByteArrayAsync(new Uri(path, UriKind.Relative));
                answers.Add(clock.Elapsed.TotalMilliseconds);
            }

            Console.WriteLine($"| `{path}` | {Median(answers):F1} | {await deciding:F1} | {alone:F1} |");
        }
    }

    private static double Median(List<double> values) => values.Order().ElementAt(values.Count / 2);

    private static async Task<double> TimeAsync(Func<Task> call)
    {
        List<double> times = [];
        while (times.Count < Calls)
        {
            var clock = Stopwatch.StartNew();
            await call();
            times.Add(clock.Elapsed.TotalMilliseconds);
        }

        return Median(times);
    }

    // Each one moves the sequence on, so that no question can use the copy that the one before it took.
    private static async Task DecideAsync(HttpClient http)
    {
        using var body = new ByteArrayContent(CommandJson.ToUtf8(new RequestCluster($"more{_sent++}", 1, 1, 1, 1)));
        (await http.PostAsync(new Uri("/v1/commands", UriKind.Relative), body)).EnsureSuccessStatusCode();
    }

    // Clusters of two VMs, in one rack each, adopted evenly over 3,456 servers.
    private static void Fill(string store, Routing routing)
    {
        var topology = TopologyGenerators.FatTree(24, nodeCapacity: 200, linkCapacity: 200);
        var servers = topology.Nodes.Where(node => node.Capacity > 0).Select(node => node.Id).ToArray();
        using var journal = SubstrateJournal.Open(store, "default", topology, new() { Algorithm = Algorithm.Greedy, Routing = routing });
        var engine = journal.Recover();
        using var writer = journal.Claim(engine);
        var exactlyOnce = new ExactlyOnceEngine(engine, writer.Ids, ExactlyOnceEngine.DefaultRetention);
        foreach (var batch in Enumerable.Range(0, Clusters).Select(Adoption).Chunk(1000))
        {
            writer.Prefetch(batch);
            writer.Commit(Array.ConvertAll(batch, command => exactlyOnce.Apply(command, 0).Entry));
        }

        if (engine.Measure().ActiveClusters != Clusters)
        {
            throw new InvalidOperationException($"Only {engine.Measure().ActiveClusters} clusters were adopted.");
        }

        Command Adoption(int number) => new AdoptCluster(
            Guid.NewGuid().ToString(),
            [new(servers[2 * number % servers.Length], 1), new(servers[((2 * number) + 1) % servers.Length], 1)],
            1, 1, 1)
        {
            Tenant = $"t{number % 100}",
        };
    }
}
