using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>One substrate of a store.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Position">How far its journal has come.</param>
/// <param name="Options">The options that a worker must be started with.</param>
public sealed record SubstrateSummary(string Name, JournalPosition Position, EngineOptions Options)
{
    /// <summary>Its options as they are typed, such as <c>--algorithm covce</c>.</summary>
    public string Flags => StoredOptions.Of(Options, after: 0).ToFlags();
}

/// <summary>
/// Reads a store, also beside a live worker. Where a substrate is not named, it is the store's only one, or <c>default</c>.
/// </summary>
public static class JournalReader
{
    /// <summary>Every substrate in a store.</summary>
    public static IReadOnlyList<SubstrateSummary> List(string store)
    {
        using var open = OpenStore.ForReading(store);
        return open.Database.Read(() => open.Select(null).ConvertAll(head => Summarise(open.TablesOf(head), head)));
    }

    /// <summary>The topology that a substrate started with.</summary>
    public static Topology ReadTopology(string store, string? substrate = null)
    {
        using var open = OpenStore.ForSalvage(store);
        return open.Database.Read(() => open.TablesOf(open.SelectOne(substrate)).ReadTopology());
    }

    /// <summary>The events after a sequence, up to the last one at the time of the call. All that precede damage come out first.</summary>
    public static IEnumerable<RecordedEvent> ReadEvents(string store, string? substrate = null, long after = 0)
    {
        using var open = OpenStore.ForSalvage(store);
        var witnessed = open.Store.ReadWitnessed();
        var head = open.Database.Read(() => open.SelectOne(substrate));
        var tables = open.TablesOf(head);

        // A transaction to a page, so that a slow reader holds nothing back in the database.
        for (var reached = after; reached < head.Sequence;)
        {
            var page = open.Database.Read(() => tables.ReadUncheckedEntries(reached, SubstrateTables.PageRows));
            foreach (var row in tables.Checked(page, reached, head.Sequence))
            {
                foreach (var recorded in row.ToEvents().Where(recorded => recorded.Sequence > after))
                {
                    yield return recorded;
                }

                reached = row.Last;
            }
        }

        open.Database.Read(() => open.Catalog.Find(head.Name, witnessed));
    }

    internal static SubstrateSummary Summarise(SubstrateTables tables, Head head) =>
        new(head.Name, head.Position, tables.Read(Documents.Options)[^1].ToOptions());
}
