using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>Entries that are decided, and commit together.</summary>
public sealed class JournalBatch
{
    internal JournalBatch(long firstSequence, long lastSequence, Entry[] entries) =>
        (FirstSequence, LastSequence, Entries) = (firstSequence, lastSequence, entries);

    /// <summary>The sequence of its first event. In an empty batch this is one more than <see cref="LastSequence"/>.</summary>
    public long FirstSequence { get; }

    /// <summary>Where the history ends once it is committed.</summary>
    public long LastSequence { get; }

    internal Entry[] Entries { get; }
}
