using System.Diagnostics;

namespace VcQueue.Lab;

/// <summary>When a search must hand over what it has: at a time limit, or when it is interrupted.</summary>
internal sealed class Deadline(TimeSpan limit, CancellationToken interrupt = default)
{
    private readonly long _start = Stopwatch.GetTimestamp();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    public TimeSpan Left => HasPassed ? TimeSpan.Zero : limit - Elapsed;

    public bool HasPassed => interrupt.IsCancellationRequested || Elapsed >= limit;

    /// <summary>The share of the time that has gone, from 0 to 1.</summary>
    public double Progress => HasPassed ? 1 : Elapsed / limit;

    public CancellationTokenRegistration OnInterrupt(Action stop) => interrupt.Register(stop);

    /// <summary>A deadline that starts now, and takes that share of the time left.</summary>
    public Deadline Share(double share) => new(Left * share, interrupt);
}
