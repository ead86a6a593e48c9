namespace VcQueue.Journal;

/// <summary>
/// Takes a store from an older format to this release's, in the caller's transaction, so that a kill leaves it in one or
/// the other. Only a writer migrates: readers take every format as it is.
/// </summary>
/// <remarks>
/// A step keeps the columns and the checksum of the heads. Workers of older releases may still be reading them, and must
/// get far enough to find that the store is newer.
/// </remarks>
internal static class Migrations
{
    // The step at index i takes one substrate from format i + 1 to the next.
    private static readonly Func<SubstrateTables, Head, Head>[] Steps = [ToFormat2];

    public static long Latest => Steps.Length + 1;

    public static void Upgrade(Catalog catalog, Database database)
    {
        if (catalog.ReadFormat() == Latest)
        {
            return;
        }

        // Another worker may have been first, so all is read again under the lock.
        database.Allow(Database.LongWork);
        database.LockCatalog();
        foreach (var found in catalog.List(witnessed: new Dictionary<long, long>()).Where(head => head.Format < Latest))
        {
            database.EvictWriter(found.Id);
            Upgrade(new SubstrateTables(database, found.Id, found.Name), catalog.Lock(found.Id), Latest);
        }

        catalog.WriteFormat(Latest);
    }

    /// <summary>Takes one substrate from its head's format to another.</summary>
    public static Head Upgrade(SubstrateTables tables, Head head, long format)
    {
        for (; head.Format < format; head = head with { Format = head.Format + 1 })
        {
            head = Steps[head.Format - 1](tables, head);
        }

        tables.Catalog.Update(head);
        return head;
    }

    // Format 2 adds the record of the history, and optional fields everywhere else. Release 1.0.0 would pass over those
    // fields, and looks at the format only as it starts. A new revision of the options stops its running workers.
    private static Head ToFormat2(SubstrateTables tables, Head head)
    {
        var options = tables.Read(Documents.Options);
        tables.Put(Documents.Options, [.. options, options[^1] with { After = head.Sequence }]);
        tables.Put(Documents.History, StoredHistory.New(format: 1));
        return head with { Epoch = head.Epoch + 1, Revision = head.Revision + 1 };
    }
}
