using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>
/// The claim to write a substrate's history. One thread decides, with <see cref="Prefetch"/>, <see cref="Ids"/> and
/// <see cref="Seal"/>; another may meanwhile <see cref="Commit"/> the batches sealed before.
/// </summary>
public sealed class JournalWriter : IDisposable
{
    // Pruning waits for this many events, and may then delete more ids than they can have added.
    private const int EventsPerPruning = 1024;
    private const int IdsPrunedPerEvent = 4;

    private readonly Store _store;
    private readonly Engine _engine;
    private readonly SnapshotSchedule _snapshots;
    private readonly SubstrateTables _writing;
    private readonly SubstrateTables _reading;
    private readonly StoredIdMemory _ids;
    private readonly MemoryStream _scratch = new();
    private readonly Lock _publishing = new();
    private long _sealed;
    private long _committed;
    private long _prunedAt;
    private long _published;
    private long _publishedInStore;

    internal JournalWriter(Store store, Head head, Engine engine, SnapshotSchedule snapshots)
    {
        (_store, _engine, _snapshots, Epoch) = (store, engine, snapshots, head.Epoch);
        _writing = new SubstrateTables(store.Connect(), head.Id, head.Name);
        _reading = new SubstrateTables(store.Connect(), head.Id, head.Name);
        _ids = new StoredIdMemory(_reading);
        _sealed = _committed = engine.Sequence;
        _prunedAt = engine.Sequence - EventsPerPruning;
        _published = _publishedInStore = head.Published;
    }

    /// <summary>The number of this claim. A later claim has a higher one.</summary>
    public long Epoch { get; }

    /// <summary>The memory for an <see cref="ExactlyOnceEngine"/>. Its changes commit with the next batch that is sealed.</summary>
    public IIdMemory Ids => _ids;

    /// <summary>The event up to which all are known to be published. Those after it are the outbox.</summary>
    public long Published => Volatile.Read(ref _published);

    /// <summary>Looks up the ids of the next batch in one query. Without it, each is looked up when it is needed.</summary>
    public void Prefetch(IEnumerable<Command> commands) => _ids.Fetch([.. commands.Select(IdKeys.Of).OfType<string>()]);

    /// <summary>Closes a batch, with a snapshot if one is due. It does not touch the store.</summary>
    /// <param name="entries">Every new entry of the engine since the last batch, in order.</param>
    public JournalBatch Seal(IEnumerable<Entry> entries)
    {
        Entry[] all = [.. entries];
        var (first, last) = (_sealed + 1, _sealed);
        foreach (var entry in all)
        {
            last = entry.Events[0].Sequence == last + 1
                ? entry.Events[^1].Sequence
                : throw new ArgumentException($"Event {entry.Events[0].Sequence} does not follow event {last}.", nameof(entries));
        }

        if (last != _engine.Sequence)
        {
            throw new ArgumentException($"The entries end at event {last}, and the engine is at {_engine.Sequence}.", nameof(entries));
        }

        _sealed = last;
        var snapshot = all.Length == 0 ? null : _snapshots.TakeIfDue(_engine);
        return _ids.Seal(Volatile.Read(ref _committed), ids => new JournalBatch(first, last, all, ids, snapshot));
    }

    /// <summary>
    /// Stores a batch in one synced transaction, and returns its events. An empty one only checks the claim. After a
    /// <see cref="JournalUnavailableException"/> the batch may or may not be stored: recover a new engine, and claim again.
    /// </summary>
    /// <param name="batch">The oldest batch that is not committed.</param>
    public IReadOnlyList<RecordedEvent> Commit(JournalBatch batch)
    {
        if (batch.FirstSequence != _committed + 1)
        {
            throw new ArgumentException($"The batch starts at event {batch.FirstSequence}, not {_committed + 1}.", nameof(batch));
        }

        if (batch.Entries.Length == 0)
        {
            RequireClaim(_writing.Database.Read(_writing.ReadHead));
            return [];
        }

        List<RecordedEvent> events = new(batch.Entries.Length);
        var rows = Array.ConvertAll(batch.Entries, entry => EntryRow.Of(entry, _scratch, events));
        _store.Witness(Update(head => Append(head, batch, rows)));
        Volatile.Write(ref _committed, batch.LastSequence);
        return events;
    }

    /// <summary>Checks, with one read, that no other writer has claimed the substrate.</summary>
    public void EnsureClaim() => RequireClaim(_reading.Database.Read(_reading.ReadHead));

    /// <summary>Notes that all events up to a committed one are published. The next commit stores that.</summary>
    public void NotePublished(long sequence)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(sequence, Volatile.Read(ref _committed));
        lock (_publishing)
        {
            _published = Math.Max(_published, sequence);
        }
    }

    /// <summary>Stores <see cref="Published"/> now, if no commit has.</summary>
    public void SavePublished()
    {
        if (Published > Volatile.Read(ref _publishedInStore))
        {
            Update(head => head);
        }
    }

    /// <summary>Closes its connections. What was not committed is dropped.</summary>
    public void Dispose()
    {
        _writing.Database.Dispose();
        _reading.Database.Dispose();
        _scratch.Dispose();
    }

    private Head RequireClaim(Head head) => head.Epoch == Epoch
        ? head
        : throw new JournalFencedException(
            $"Another writer has taken over substrate '{head.Name}': its claim is number {head.Epoch}, and this one's was {Epoch}.");

    private Head Update(Func<Head, Head> change)
    {
        var updated = _writing.Database.Write(() =>
        {
            var head = change(RequireClaim(_writing.Catalog.Lock(_writing.Id)));
            head = head with { Published = Math.Clamp(Published, head.Published, head.Sequence) };
            _writing.Catalog.Update(head);
            return head;
        });
        Volatile.Write(ref _publishedInStore, updated.Published);
        return updated;
    }

    private Head Append(Head head, JournalBatch batch, EntryRow[] rows)
    {
        if (head.Sequence != batch.FirstSequence - 1)
        {
            throw OutOfStep(head, batch);
        }

        _writing.AddEntries(rows);
        _writing.PutIds(RowsOf(batch.Ids));
        if (batch.Snapshot is { } snapshot)
        {
            _writing.Put(Documents.Snapshot, StoredSnapshot.Of(snapshot, head.Revision));
        }

        if (batch.LastSequence - _prunedAt is >= EventsPerPruning and var events)
        {
            head = head with { Pruned = Math.Max(head.Pruned, _writing.PruneIds(batch.Entries[^1].Time, IdsPrunedPerEvent * events)) };
            _prunedAt = batch.LastSequence;
        }

        return head with { Sequence = batch.LastSequence };
    }

    private JournalException OutOfStep(Head head, JournalBatch batch) => head.Sequence < batch.FirstSequence
        ? _writing.Damaged($"It ends at event {head.Sequence}, but this worker has committed event {batch.FirstSequence - 1}.")
        : new JournalFencedException($"Substrate '{head.Name}' is at event {head.Sequence}, past this writer's last commit.");

    private IdRow[] RowsOf(Dictionary<string, IdChange> changes)
    {
        List<IdRow> rows = new(changes.Count);
        List<string> redated = [];
        foreach (var (key, change) in changes)
        {
            if (change.Entry is { } entry)
            {
                rows.Add(IdRow.Of(key, entry.Events[^1].Sequence, change.ForgetAt));
            }
            else
            {
                redated.Add(key);
            }
        }

        if (redated.Count > 0)
        {
            rows.AddRange(_writing.FindIds(redated).Select(known => IdRow.Of(known.Text, known.Sequence, changes[known.Text].ForgetAt)));
        }

        return [.. rows];
    }
}
