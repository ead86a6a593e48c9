namespace VcQueue.Worker;

/// <summary>What a load has come to.</summary>
/// <param name="Seconds">From the first command to the latest answer.</param>
/// <param name="Answers">How many answers were of each type.</param>
/// <param name="LatencyMilliseconds">From sending a command to its answer; null before the first.</param>
public sealed record LoadReport(
    long Sent, long Answered, double Seconds, double PerSecond, IReadOnlyDictionary<string, long> Answers, Latency? LatencyMilliseconds);

public sealed record Latency(double P50, double P90, double P99, double Max);
