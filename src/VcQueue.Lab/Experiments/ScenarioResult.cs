using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>A figure over the streams of a scenario.</summary>
/// <param name="Deviation">The sample standard deviation; 0 for one stream.</param>
internal readonly record struct Spread(double Mean, double Deviation, double Least, double Most)
{
    public static Spread Of(IEnumerable<double> figures)
    {
        double[] values = [.. figures];
        var mean = values.Average();
        var variance = values.Sum(value => (value - mean) * (value - mean)) / Math.Max(1, values.Length - 1);
        return new Spread(mean, Math.Sqrt(variance), values.Min(), values.Max());
    }
}

/// <summary>The upper bound of one stream, or why there is none.</summary>
internal sealed record StreamBound(double? Value, bool Solved, string? Refusal = null)
{
    /// <inheritdoc cref="OfflineProblem.Caveat"/>
    public string? Caveat { get; init; }
}

/// <summary>What came of a scenario.</summary>
/// <param name="Runs">For each algorithm, its run on each stream.</param>
/// <param name="Bounds">One for each stream; none if bounds were not asked for.</param>
internal sealed record ScenarioResult(Scenario Scenario, OrderedDictionary<Algorithm, Run[]> Runs, IReadOnlyList<StreamBound> Bounds)
{
    public Spread? UpperBound => Bounds.Count > 0 && Bounds.All(bound => bound.Value is not null)
        ? Spread.Of(Bounds.Select(bound => bound.Value!.Value))
        : null;

    public Spread Final(Algorithm algorithm, Func<Sample, double> figure) => Spread.Of(Runs[algorithm].Select(run => figure(run.Final)));

    /// <summary>Relative profit over the stream's own bound, so that overbooking earns no credit. Null with no bound.</summary>
    public double? ShareOfBound(Algorithm algorithm, int stream) =>
        Bounds.ElementAtOrDefault(stream)?.Value is > 0 and var bound ? Runs[algorithm][stream].Final.RelativeProfit / bound : null;

    public Spread? ShareOfBound(Algorithm algorithm) =>
        Scenario.Streams.Select((_, stream) => ShareOfBound(algorithm, stream)).OfType<double>().ToList() is [_, ..] shares
            ? Spread.Of(shares)
            : null;

    /// <summary>The mean relative profit over that of <c>greedy</c>, if it ran and earned anything.</summary>
    public double? OverGreedy(Algorithm algorithm) =>
        Runs.ContainsKey(Algorithm.Greedy) && Final(Algorithm.Greedy, sample => sample.RelativeProfit).Mean is > 0 and var greedy
            ? Final(algorithm, sample => sample.RelativeProfit).Mean / greedy
            : null;
}
