namespace VcQueue.Journal;

/// <summary>
/// Bounds what a restart replays, in events and in bytes. A larger snapshot comes more rarely, so that snapshots never cost
/// more than the entries between them.
/// </summary>
internal sealed class SnapshotSchedule(int every, long lastSequence)
{
    private const long MostBytesBetween = 64 << 20;

    private long _dueAt = lastSequence + every;
    private long _bytesLeft = MostBytesBetween;

    /// <summary>The event of the stored snapshot, or an earlier one.</summary>
    public long LastSequence { get; private set; } = lastSequence;

    /// <summary>Counts a batch's bytes, and says whether a snapshot should go with it.</summary>
    public bool IsDueAfter(long sequence, long bytes) => (_bytesLeft -= bytes) <= 0 || sequence >= _dueAt;

    public void Stored(long sequence, int clusters, long bytes) =>
        (LastSequence, _dueAt, _bytesLeft) = (sequence, sequence + Math.Max(every, clusters), Math.Max(MostBytesBetween, bytes));
}
