using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>A substrate that a worker may run on: found or started, checked against its setup, and in the latest format.</summary>
internal sealed record OpenedSubstrate(Head Head, StoredHistory History, Topology Topology)
{
    public static OpenedSubstrate Open(OpenStore open, string name, SubstrateSetup setup, JournalOptions options, Action<string>? warn)
    {
        var database = open.Database;
        var found = database.Read(() => open.Find(name));
        var tables = open.TablesOf(found ?? database.Write(() => Start(open, name, setup)));

        // The check comes first, so that a start that is refused leaves the store to the release that wrote it.
        var opened = database.Read(() =>
        {
            database.Allow(Database.LongWork);
            var head = tables.ReadHead();
            var history = tables.ReadHistory(head);
            HistoryGuard.RequireNotHeld(tables, history);
            return new OpenedSubstrate(head, history, SetupCheck.RequireSame(tables, history, setup, warn));
        });
        if (opened.Head.Format < Migrations.Latest)
        {
            opened = opened.After(tables, () => Migrations.Upgrade(open.Catalog, database));
            warn?.Invoke($"The journal '{open.Store.Name}' is now in format {Migrations.Latest}, which earlier releases cannot open.");
        }
        else if (found is not null && open.HasLostWitness(found))
        {
            opened = opened.After(tables, () => tables.Put(Documents.History, opened.History.NextGeneration(found.Sequence)));
            warn?.Invoke(
                $"The journal '{open.Store.Name}' has no '-head' file, and may be an older copy. It goes on from event " +
                $"{found.Sequence} as generation {opened.History.Generation}.");
        }

        if (options.EventRetention is not null)
        {
            EventRetention.Prepare(database);
        }

        open.Store.Witness(opened.Head);
        return opened;
    }

    private static Head Start(OpenStore open, string name, SubstrateSetup setup)
    {
        open.Catalog.Prepare(Migrations.Latest);
        if (open.Find(name) is { } startedMeanwhile)
        {
            return startedMeanwhile;
        }

        if (setup.Options.Routing != Routing.Path)
        {
            SetupCheck.NewEngine(setup.Topology, setup.Options);
        }

        Migrations.Upgrade(open.Catalog, open.Database);
        var head = open.Catalog.Add(new Head(0, name, 0, 0, 0, 0, 0, Migrations.Latest));
        var tables = open.TablesOf(head);
        tables.Put(Documents.Topology, StoredTopology.Of(setup.Topology));
        tables.Put(Documents.Options, [StoredOptions.Of(setup.Options, 0)]);
        tables.Put(Documents.History, StoredHistory.New(Migrations.Latest));
        return head;
    }

    private OpenedSubstrate After(SubstrateTables tables, Action change) => tables.Database.Write(() =>
    {
        change();
        var head = tables.ReadHead();
        return this with { Head = head, History = tables.ReadHistory(head) };
    });
}
