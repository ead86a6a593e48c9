using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>A topology, and the trials that the scorecard runs on it.</summary>
internal sealed class Testbed(string spec, EngineOptions options, long firstSeed, int streams, long requests)
{
    private Lazy<BenefitPattern>? _vceSize;

    public string Name => spec;

    public Topology Topology { get; } = TopologyLoader.Load(spec, new TopologyOptions(), Cli.StandardError.Warn);

    public long Requests => requests;

    public Trial WithHorizon(string pattern, long count, double horizonFactor = 1) =>
        new(Topology, options, Generate(Find(pattern), count, null), Math.Max(1, (long)(count * horizonFactor)));

    public Trial WithDurations(string pattern, double meanDuration) =>
        new(Topology, options, Generate(Find(pattern), requests, meanDuration));

    /// <summary>The same stays, but not declared: a <c>release</c> ends each.</summary>
    public Trial WithReleases(string pattern, double meanDuration) =>
        new(Topology, options, Generate(Find(pattern), requests, meanDuration).Select(AsReleases));

    /// <summary><c>random</c> benefits, scaled by a factor that moves geometrically from 1 to the given one.</summary>
    public Trial WithTrend(double factor, double? meanDuration)
    {
        var pattern = new BenefitPattern(
            "trend", request => BenefitPattern.Random.BenefitOf(request) * Math.Pow(factor, (double)request.Index / requests));
        return new(Topology, options, Generate(pattern, requests, meanDuration), meanDuration is null ? requests : null);
    }

    public Trial WithTrace(string path, BenefitPattern? benefit, double speedup)
    {
        var reading = new CommandFileOptions { Trace = new TraceOptions { Benefit = benefit, Speedup = speedup, Seed = firstSeed } };
        return new(Topology, options, [[.. CommandFile.Read(path, reading).Select(record => record.Command)]]);
    }

    private static IReadOnlyList<Command> AsReleases(IReadOnlyList<Command> stream) =>
    [
        .. stream.Cast<RequestCluster>()
            .SelectMany(request => new Command[]
            {
                request with { DurationSeconds = null },
                new ReleaseCluster(request.RequestId) { At = request.At + request.DurationSeconds },
            })
            .OrderBy(command => command.At),
    ];

    private IEnumerable<IReadOnlyList<Command>> Generate(BenefitPattern pattern, long count, double? meanDuration) =>
        Enumerable.Range(0, streams)
            .Select(index => firstSeed + index)
            .Select(seed => new SyntheticWorkload { Pattern = pattern, Count = count, Seed = seed, MeanDuration = meanDuration })
            .Select(workload => workload.Requests().ToList<Command>());

    private BenefitPattern Find(string pattern) => BenefitPattern.Find(pattern)
        ?? LazyInitializer.EnsureInitialized(ref _vceSize, () => new(Calibrate)).Value;

    private BenefitPattern Calibrate() =>
        VceSize.Calibrate(Topology, new SyntheticWorkload(), new() { Routing = options.Routing, NoTransit = options.NoTransit });
}
