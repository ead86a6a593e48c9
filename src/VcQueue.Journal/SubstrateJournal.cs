using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>
/// The durable history of one substrate. Any number of workers may follow it, and the one that claimed it last may write.
/// Members block, may be called from any thread, and fail with a <see cref="JournalException"/>.
/// </summary>
public sealed class SubstrateJournal : IDisposable
{
    private readonly OpenStore _open;
    private readonly SubstrateTables _tables;
    private readonly Topology _topology;
    private readonly JournalOptions _options;
    private readonly long _revision;
    private long _snapshotSequence;

    private SubstrateJournal(OpenStore open, Head head, Topology topology, JournalOptions options) =>
        (_open, _tables, _topology, _options, _revision) = (open, open.TablesOf(head), topology, options, head.Revision);

    /// <summary>The store's path, or its URL without user and password.</summary>
    public string Store => _open.Store.Name;

    /// <summary>Whether other processes can open the store too, as standbys do.</summary>
    public bool IsShared => _open.Store is PostgresStore;

    private Database Database => _tables.Database;

    /// <summary>A store's path, or its URL without user and password.</summary>
    public static string Describe(string store)
    {
        using var place = Journal.Store.At(store);
        return place.Name;
    }

    /// <summary>Opens a substrate's journal, or starts one.</summary>
    /// <param name="store">The path of a SQLite file, or a <c>postgres://</c> URL.</param>
    /// <param name="substrate">The substrate's name.</param>
    /// <param name="topology">The topology that it started with, before any change by a command.</param>
    /// <param name="engineOptions">How it decides.</param>
    /// <param name="options">How the journal is kept.</param>
    public static SubstrateJournal Open(
        string store, string substrate, Topology topology, EngineOptions engineOptions, JournalOptions? options = null)
    {
        var open = OpenStore.ForWriting(store, create: true);
        try
        {
            var tables = open.TablesOf(open.Database.Read(() => open.Find(substrate))
                ?? open.Database.Write(() => Start(open, substrate, topology, engineOptions)));
            var head = open.Database.Read(() =>
            {
                SetupCheck.RequireSame(tables, topology, engineOptions);
                return tables.ReadHead();
            });
            open.Store.Witness(head);
            return new SubstrateJournal(open, head, topology, options ?? new JournalOptions());
        }
        catch
        {
            open.Dispose();
            throw;
        }
    }

    /// <summary>A new engine, from the latest snapshot and the entries after it.</summary>
    public Engine Recover() => Database.Read(() =>
    {
        RequireSameOptions(_tables.ReadHead());
        var snapshot = _tables.Find(Documents.Snapshot);
        _snapshotSequence = snapshot?.Sequence ?? 0;
        return Replay.ToEnd(_tables, _topology, snapshot);
    });

    /// <summary>Replays what was committed since an engine's last event, and returns the number of events.</summary>
    /// <param name="engine">From <see cref="Recover"/>, with no decision of its own that was not committed.</param>
    /// <param name="replayed">Told of each entry once it is applied.</param>
    public long CatchUp(Engine engine, Action<Entry>? replayed = null) => Database.Read(() =>
    {
        var (head, before) = (RequireSameOptions(_tables.ReadHead()), engine.Sequence);
        if (head.Sequence < before)
        {
            throw _tables.Damaged($"It ends at event {head.Sequence}, but this worker has seen event {before}.");
        }

        foreach (var row in _tables.ReadEntries(before, head.Sequence))
        {
            var entry = Replay.Apply(_tables, engine, row, withCommand: replayed is not null);
            replayed?.Invoke(entry);
        }

        return engine.Sequence - before;
    });

    /// <summary>A lease on the substrate, not yet held. On SQLite it can always be had: the file's lock has settled the matter.</summary>
    /// <param name="timeout">How long a holder may go without renewing it.</param>
    public JournalLease CreateLease(TimeSpan timeout)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(timeout, TimeSpan.FromMilliseconds(1));
        return new JournalLease(_open.Store.Connect(), _tables.Id, timeout);
    }

    /// <summary>Becomes the one writer, which deposes any other, and then catches the engine up.</summary>
    /// <param name="engine">From <see cref="Recover"/>, with no decision of its own that was not committed.</param>
    public JournalWriter Claim(Engine engine)
    {
        var head = Database.Write(() =>
        {
            // Only a claim that will stand may end another's transaction.
            RequireSameOptions(_tables.ReadHead());
            Database.EvictWriter(_tables.Id);
            var found = RequireSameOptions(_tables.Catalog.Lock(_tables.Id));
            var claimed = found with { Epoch = found.Epoch + 1 };
            _tables.Catalog.Update(claimed);
            return claimed;
        });
        CatchUp(engine);
        return new JournalWriter(_open.Store, head, engine, new SnapshotSchedule(_options.SnapshotEvery, _snapshotSequence));
    }

    /// <summary>How far the journal has come.</summary>
    public JournalPosition ReadPosition() => Database.Read(_tables.ReadHead).Position;

    /// <summary>The committed events after a sequence, in order, and at most <paramref name="limit"/> of them.</summary>
    public IReadOnlyList<RecordedEvent> ReadEvents(long after, int limit)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(after);
        ArgumentOutOfRangeException.ThrowIfNegative(limit);
        return Database.Read(() =>
        {
            var through = after + Math.Min(limit, _tables.ReadHead().Sequence - after);
            return _tables.ReadEntries(after, through)
                .SelectMany(row => row.ToEvents())
                .Where(recorded => recorded.Sequence > after && recorded.Sequence <= through)
                .ToList();
        });
    }

    /// <summary>The committed entry under one of the <see cref="IdKeys"/>, unless it is forgotten by <paramref name="now"/>.</summary>
    public Entry? Recall(string key, double now) =>
        Database.Read(() => _tables.FindAnswers([key])) is [var (id, entry)] && id.ForgetAt > now
            ? _tables.Interpret(() => entry.ToEntry(withCommand: true))
            : null;

    /// <summary>Closes the journal. Dispose its writers first.</summary>
    public void Dispose() => _open.Dispose();

    private static Head Start(OpenStore open, string substrate, Topology topology, EngineOptions options)
    {
        open.Catalog.Prepare();
        if (open.Find(substrate) is { } startedMeanwhile)
        {
            return startedMeanwhile;
        }

        var head = open.Catalog.Add(new Head(0, substrate, 0, 0, 0, 0, 0));
        var tables = open.TablesOf(head);
        tables.Put(Documents.Topology, StoredTopology.Of(topology));
        tables.Put(Documents.Options, [StoredOptions.Of(options, 0)]);
        return head;
    }

    private Head RequireSameOptions(Head head) => head.Revision == _revision
        ? head
        : throw new JournalMismatchException(
            $"Substrate '{head.Name}' in the journal '{Store}' was changed to '{_tables.Read(Documents.Options)[^1].ToFlags()}' " +
            "while this worker ran. Start it again with those options.");
}
