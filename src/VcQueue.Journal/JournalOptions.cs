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

    /// <summary>
    /// How long an event is kept; by default for good. Whatever its age, one is kept while a live cluster, a remembered id
    /// or the last two snapshots need it, and until it is published.
    /// </summary>
    public TimeSpan? EventRetention
    {
        get;
        init => field = value is null || value > TimeSpan.Zero
            ? value
            : throw new ArgumentOutOfRangeException(nameof(EventRetention), value, "The retention of events must be above 0.");
    }

    /// <summary>Whether events go to a broker. If not, and if none ever has, the retention does not wait for that.</summary>
    public bool Publishes { get; init; } = true;
}
