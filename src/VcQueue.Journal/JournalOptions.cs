namespace VcQueue.Journal;

/// <summary>How a journal is kept. These may differ from one start to the next.</summary>
public sealed record JournalOptions
{
    /// <summary>
    /// Events between snapshots, which bounds what a restart replays; 10,000 by default. With more live clusters than this,
    /// their number takes its place, so that snapshots never cost more than the events between them.
    /// </summary>
    public int SnapshotEvery
    {
        get;
        init => field = value >= 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(SnapshotEvery), value, "Snapshots must be at least 1 event apart.");
    } = 10_000;
}
