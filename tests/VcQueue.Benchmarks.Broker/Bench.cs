using Microsoft.Extensions.Logging;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;
using VcQueue.Worker;
using VcQueue.Workloads;

namespace VcQueue.Benchmarks;

/// <summary>What every contender is given: the broker, a substrate and a journal of its own, and the same requests.</summary>
internal sealed class Bench(Broker broker, TempDirectory directory)
{
    private readonly Topology _topology = TopologyGenerators.FatTree(12);
    private int _substrates;

    public Broker Broker => broker;

    public static IEnumerable<byte[]> Requests(int count, string idPrefix = "r") =>
        new SyntheticWorkload { Count = count, IdPrefix = idPrefix }.Requests().Select(CommandJson.ToUtf8);

    public static async Task<IAsyncDisposable> StartWorkerAsync(WorkerOptions options) =>
        await WorkerHost.StartAsync(options, CancellationToken.None);

    public WorkerOptions NewSubstrate() => new()
    {
        Topology = _topology,
        Engine = new EngineOptions { Algorithm = Algorithm.Covce },
        Substrate = $"bench{++_substrates}",
        Store = directory.File($"bench{_substrates}.db"),
        Broker = new BrokerAddress(broker.Url),
        Http = new HttpOptions { Urls = ["http://127.0.0.1:0"] },
        LogLevel = LogLevel.Warning,
    };
}
