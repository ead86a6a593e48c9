using System.Diagnostics;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Journal.Benchmarks;

/// <summary>Steady use, written as a worker writes it: a request a second, each staying 170 seconds on average.</summary>
/// <param name="retention">For events and ids alike. With none, events are kept for good and ids for the default week.</param>
internal sealed class GrowingHistory(string store, TimeSpan? retention) : IDisposable
{
    public static readonly string[] Flags = ["--topology", "fat-tree:12", "--algorithm", "greedy"];

    private const int BatchSize = 256;

    private readonly IEnumerator<RequestCluster> _requests =
        new SyntheticWorkload { Count = long.MaxValue, MeanDuration = 170 }.Requests().GetEnumerator();

    // It starts tomorrow, so that a worker finds nothing to expire and every restart meets the same store.
    private readonly double _start = DateTimeOffset.UtcNow.AddDays(1).ToUnixTimeSeconds();
    private long _commands;

    /// <summary>Adds commands, and returns what the journal took for each, apart from deciding it.</summary>
    public (long Events, int LiveClusters, double? Microseconds) GrowTo(long commands)
    {
        using var journal = SubstrateJournal.Open(
            store, "default", TopologyGenerators.FatTree(12), new() { Algorithm = Algorithm.Greedy }, new() { EventRetention = retention });
        var engine = journal.Recover();
        using var writer = journal.Claim(engine);
        var exactlyOnce = new ExactlyOnceEngine(engine, writer.Ids, retention ?? ExactlyOnceEngine.DefaultRetention);
        var (added, inJournal) = (commands - _commands, new Stopwatch());
        while (_commands < commands)
        {
            Command[] batch = [.. Enumerable.Range(0, (int)Math.Min(BatchSize, commands - _commands)).Select(_ => Next())];
            inJournal.Start();
            writer.Prefetch(batch);
            inJournal.Stop();
            var outcomes = Array.ConvertAll(batch, command => exactlyOnce.Apply(command, command.At!.Value));
            inJournal.Start();
            writer.Commit(outcomes.SelectMany(outcome => outcome.Expiries.Append(outcome.Entry)));
            writer.NotePublished(engine.Sequence);
            inJournal.Stop();
        }

        return (engine.Sequence, engine.Snapshot().Clusters.Count, added == 0 ? null : inJournal.Elapsed.TotalMicroseconds / added);
    }

    public void Dispose() => _requests.Dispose();

    // Random ids are the costly kind: each lands on another page of the index.
    private RequestCluster Next()
    {
        _requests.MoveNext();
        return _requests.Current with { RequestId = Guid.NewGuid().ToString(), At = _start + _commands++ };
    }
}
