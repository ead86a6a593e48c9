namespace VcQueue.Worker;

/// <summary>A token bucket of time, which bounds how long other work may hold up decisions. For one thread at a time.</summary>
/// <param name="share">The part of all time that the work may take in the long run.</param>
/// <param name="burst">How much it may take at once. It can run up no more debt than this either.</param>
internal sealed class TimeShare(TimeProvider time, double share, TimeSpan burst)
{
    private double _seconds = burst.TotalSeconds;
    private long _countedAt = time.GetTimestamp();

    public bool IsSpent => Refill() <= 0;

    // The refill comes first, or long work would pay off its own debt with the time that it took.
    public void Spend(TimeSpan took) => _seconds = Math.Max(-burst.TotalSeconds, Refill() - took.TotalSeconds);

    private double Refill()
    {
        var now = time.GetTimestamp();
        _seconds = Math.Min(burst.TotalSeconds, _seconds + (share * time.GetElapsedTime(_countedAt, now).TotalSeconds));
        _countedAt = now;
        return _seconds;
    }
}
