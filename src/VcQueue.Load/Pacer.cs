using System.Diagnostics;

namespace VcQueue.Worker;

/// <summary>Spaces things evenly in time from its creation. After a hold-up it catches up, so that the mean rate holds.</summary>
/// <param name="rate">How many a second; null for no waiting.</param>
public sealed class Pacer(double? rate)
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private long _index;

    /// <summary>Waits until the next one is due.</summary>
    public async ValueTask WaitAsync(CancellationToken token)
    {
        token.ThrowIfCancellationRequested();
        var due = _index++ / rate ?? 0;
        while (due - Stopwatch.GetElapsedTime(_start).TotalSeconds is > 0 and var early)
        {
            await Task.Delay((int)Math.Ceiling(Math.Min(early, 60) * 1000), token);
        }
    }
}
