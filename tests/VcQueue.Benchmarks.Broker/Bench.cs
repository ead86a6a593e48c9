using Microsoft.Extensions.Logging;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;
using VcQueue.Worker;
using VcQueue.Workloads;

namespace VcQueue.Benchmarks;

/// <summary>What every contender is given: the broker, a substrate and a journal of its own, and the same commands.</summary>
internal sealed class Bench(Broker broker, TempDirectory directory)
{
    private const double MeanStayInRequests = 80;

    private readonly Topology _topology = TopologyGenerators.FatTree(12);
    private int _substrates;

    public Broker Broker => broker;

    /// <summary>
    /// Steady use: the thesis's requests, and the release of each accepted cluster after a random stay. Stays are counted in
    /// requests and not in seconds, so that a faster contender does not meet a fuller substrate.
    /// </summary>
    public List<byte[]> Commands(int count)
    {
        var (engine, random) = (new Engine(_topology, new EngineOptions()), new Random(1));
        var departures = new PriorityQueue<string, double>();
        List<byte[]> commands = new(count);
        foreach (var (index, request) in new SyntheticWorkload { Count = count }.Requests().Index())
        {
            while (departures.TryPeek(out _, out var due) && due <= index)
            {
                Add(new ReleaseCluster(departures.Dequeue()));
            }

            if (commands.Count >= count)
            {
                break;
            }

            if (Add(request) is Accepted)
            {
                departures.Enqueue(request.RequestId, index - (MeanStayInRequests * Math.Log(1 - random.NextDouble())));
            }
        }

        return commands[..count];

        SubstrateEvent Add(Command command)
        {
            commands.Add(CommandJson.ToUtf8(command));
            return engine.Apply(command, commands.Count).Entry.Answer;
        }
    }

    public static async Task<IAsyncDisposable> StartWorkerAsync(WorkerOptions options) =>
        await WorkerHost.StartAsync(options, CancellationToken.None);

    public WorkerOptions NewSubstrate() => new()
    {
        Topology = _topology,
        Substrate = $"bench{++_substrates}",
        Store = directory.File($"bench{_substrates}.db"),
        Broker = new BrokerAddress(broker.Url),
        Http = new HttpOptions { Urls = ["http://127.0.0.1:0"] },
        LogLevel = LogLevel.Warning,
    };
}
