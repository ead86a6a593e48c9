using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>Entries that are decided, with all that must commit together with them.</summary>
public sealed class JournalBatch
{
    internal JournalBatch(
        long firstSequence, long lastSequence, Entry[] entries, Dictionary<string, IdChange> ids, EngineSnapshot? snapshot) =>
        (FirstSequence, LastSequence, Entries, Ids, Snapshot) = (firstSequence, lastSequence, entries, ids, snapshot);

    /// <summary>The sequence of its first event. In an empty batch this is one more than <see cref="LastSequence"/>.</summary>
    public long FirstSequence { get; }

    /// <summary>Where the history ends once it is committed.</summary>
    public long LastSequence { get; }

    internal Entry[] Entries { get; }

    internal Dictionary<string, IdChange> Ids { get; }

    internal EngineSnapshot? Snapshot { get; }
}

/// <summary>What became of a key. With no entry, only its time to be forgotten changed.</summary>
internal readonly record struct IdChange(Entry? Entry, double ForgetAt);
