using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>One substrate of a store.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Position">How far its journal has come.</param>
/// <param name="Options">The options that it is run with.</param>
public sealed record SubstrateSummary(string Name, JournalPosition Position, EngineOptions Options)
{
    /// <summary>Its options as they are typed, such as <c>--algorithm covce</c>.</summary>
    public string Flags => StoredOptions.Of(Options, after: 0).ToFlags();

    /// <summary>Which history it holds. Null in a store of format 1.</summary>
    public JournalIdentity? Identity { get; init; }

    /// <summary>The last event that was dropped for its age, or 0.</summary>
    public long Dropped { get; init; }

    /// <summary>Whether a worker noticed a rollback that no operator has accepted yet.</summary>
    public bool IsHeld { get; init; }

    /// <summary>Whether its topology was read by a release with an older format.</summary>
    public bool IsFromEarlierRelease { get; init; }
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

    /// <summary>One substrate of a store, which may have lost its last commits.</summary>
    public static SubstrateSummary Describe(string store, string? substrate = null)
    {
        using var open = OpenStore.ForSalvage(store);
        var head = open.Database.Read(() => open.SelectOne(substrate));
        return open.Database.Read(() => Summarise(open.TablesOf(head), head));
    }

    /// <summary>The last event that was dropped for its age, or 0. Unlike a summary, this needs no sound record of the options.</summary>
    public static long ReadLastDropped(string store, string? substrate = null)
    {
        using var open = OpenStore.ForSalvage(store);
        var head = open.Database.Read(() => open.SelectOne(substrate));
        return open.Database.Read(() => open.TablesOf(head).ReadHistory(head).Dropped);
    }

    /// <summary>The topology that a substrate started with.</summary>
    public static Topology ReadTopology(string store, string? substrate = null)
    {
        using var open = OpenStore.ForSalvage(store);
        return open.Database.Read(() => open.TablesOf(open.SelectOne(substrate)).ReadTopology());
    }

    /// <summary>The events after a sequence, up to the last one at the time of the call. All that precede damage come out first.</summary>
    /// <exception cref="JournalDroppedException">The next of them is past its retention.</exception>
    public static IEnumerable<RecordedEvent> ReadEvents(string store, string? substrate = null, long after = 0)
    {
        using var open = OpenStore.ForSalvage(store);
        var witnessed = open.Store.ReadWitnessed();
        var head = open.Database.Read(() => open.SelectOne(substrate));
        var tables = open.TablesOf(head);

        // A transaction to a page, so that a slow reader holds nothing back in the database.
        for (var reached = after; reached < head.Sequence;)
        {
            var page = open.Database.Read(() =>
            {
                tables.RequireKept(head, reached);
                return tables.ReadUncheckedEntries(reached, SubstrateTables.PageRows);
            });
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

    internal static SubstrateSummary Summarise(SubstrateTables tables, Head head)
    {
        var history = tables.ReadHistory(head);
        return new SubstrateSummary(head.Name, head.Position, tables.Read(Documents.Options)[^1].ToOptions())
        {
            Identity = head.Format == 1 ? null : history.ToIdentity(),
            Dropped = history.Dropped,
            IsHeld = history.Held is not null,
            IsFromEarlierRelease = history.FirstFormat < Migrations.Latest,
        };
    }
}
