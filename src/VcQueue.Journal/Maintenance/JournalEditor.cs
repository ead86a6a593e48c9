using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>
/// The deliberate changes to a substrate. Neither touches an event. A SQLite store must have no worker; on PostgreSQL
/// they wait for a commit under way. Where a substrate is not named, it is the store's only one, or <c>default</c>.
/// </summary>
public static class JournalEditor
{
    /// <summary>
    /// Changes how later requests are decided. Live clusters, totals and ids stay, and prices follow from the loads.
    /// Any worker that still runs with the old options is deposed, and cannot claim the substrate again.
    /// </summary>
    /// <returns>The substrate as it was before.</returns>
    public static SubstrateSummary SetOptions(string store, string? substrate, EngineOptions options) =>
        Edit(store, substrate, (tables, head) => Revise(tables, head, options));

    /// <summary>Replaces the snapshot, damaged or not, with what the whole history adds up to.</summary>
    public static SubstrateSummary RebuildSnapshot(string store, string? substrate) => Edit(store, substrate, (tables, head) =>
    {
        var engine = Replay.ToEnd(tables, tables.ReadTopology(), start: null);
        tables.Put(Documents.Snapshot, StoredSnapshot.Of(engine.Snapshot(), head.Revision));
        return JournalReader.Summarise(tables, head);
    });

    private static SubstrateSummary Revise(SubstrateTables tables, Head head, EngineOptions options)
    {
        var (before, history) = (JournalReader.Summarise(tables, head), tables.Read(Documents.Options));
        if (before.Options == options)
        {
            return before;
        }

        var topology = tables.ReadTopology();
        var state = Replay.ToEnd(tables, topology, tables.Find(Documents.Snapshot)).Snapshot();
        head = head with { Epoch = head.Epoch + 1, Revision = head.Revision + 1 };
        tables.Put(Documents.Options, [.. history, StoredOptions.Of(options, head.Sequence)]);
        tables.Put(Documents.Snapshot, StoredSnapshot.Of(new Engine(topology, options, state).Snapshot(), head.Revision));
        tables.Catalog.Update(head);
        return before;
    }

    private static SubstrateSummary Edit(string store, string? substrate, Func<SubstrateTables, Head, SubstrateSummary> edit)
    {
        using var open = OpenStore.ForWriting(store, create: false);
        return open.Database.Write(() =>
        {
            var head = open.Catalog.Lock(open.SelectOne(substrate).Id);
            return edit(open.TablesOf(head), head);
        });
    }
}
