using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>An engine on its way through a history, which takes up each change of options at the event where it was made.</summary>
internal sealed class Replay
{
    private readonly SubstrateTables _tables;
    private readonly Topology _topology;
    private readonly StoredOptions[] _options;

    /// <summary>Starts at a snapshot, or before the first event. Call this and every member inside a transaction.</summary>
    public Replay(SubstrateTables tables, Topology topology, StoredSnapshot? start)
    {
        (_tables, _topology, _options) = (tables, topology, tables.Read(Documents.Options));
        Revision = start?.Revision ?? 0;
        if (_options.Length != tables.ReadHead().Revision + 1 || Revision >= _options.Length)
        {
            throw tables.Damaged("The record of its options is not the latest.");
        }

        Engine = tables.Interpret(() => new Engine(topology, _options[Revision].ToOptions(), start?.ToSnapshot()));
        TakeUpChanges();
    }

    public Engine Engine { get; private set; }

    public long Revision { get; private set; }

    /// <summary>The engine after the last event.</summary>
    public static Engine ToEnd(SubstrateTables tables, Topology topology, StoredSnapshot? start)
    {
        var head = tables.ReadHead();
        tables.CheckTail(head);
        if (start?.Sequence > head.Sequence)
        {
            throw tables.Damaged($"Its snapshot is of event {start.Sequence}, past the last one committed, {head.Sequence}.");
        }

        var replay = new Replay(tables, topology, start);
        foreach (var row in tables.ReadEntries(replay.Engine.Sequence, head.Sequence))
        {
            replay.Apply(row, withCommand: false);
        }

        return replay.Engine;
    }

    public static Entry Apply(SubstrateTables tables, Engine engine, EntryRow row, bool withCommand) => tables.Interpret(() =>
    {
        var entry = row.ToEntry(withCommand);
        engine.Replay(entry);
        return entry;
    });

    public Entry Apply(EntryRow row, bool withCommand)
    {
        var entry = Apply(_tables, Engine, row, withCommand);
        TakeUpChanges();
        return entry;
    }

    private void TakeUpChanges()
    {
        while (Revision + 1 < _options.Length && _options[Revision + 1].After == Engine.Sequence)
        {
            var state = _tables.Find(Documents.Rerouted(++Revision))?.ToSnapshot() ?? Engine.Snapshot();
            Engine = new Engine(_topology, _options[Revision].ToOptions(), state);
        }
    }
}
