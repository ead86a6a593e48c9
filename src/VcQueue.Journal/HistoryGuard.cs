namespace VcQueue.Journal;

/// <summary>
/// Remembers how far a substrate's history is known to be durable, and notices a store that no longer holds that history.
/// It writes what it noticed into the store, so that a restart cannot give the lost sequences to other events.
/// </summary>
internal sealed class HistoryGuard(JournalIdentity identity)
{
    private volatile Milestone? _durable;

    /// <summary>Null until the first one is known. Take it before the transaction that is to be checked against it.</summary>
    public Milestone? Durable => _durable;

    public static void RequireNotHeld(SubstrateTables tables, StoredHistory history)
    {
        if (history.Held is { } held)
        {
            throw tables.RolledBack(held);
        }
    }

    /// <summary>Runs a transaction. If it is the first to find that the history went back, records that in the store.</summary>
    public static T Holding<T>(SubstrateTables tables, Func<T> transaction)
    {
        try
        {
            return transaction();
        }
        catch (JournalDamagedException fault) when (fault.Noticed is { } noticed)
        {
            tables.Database.Write(() =>
            {
                // The new epoch deposes any worker that has begun to write the other history.
                var head = tables.Catalog.Lock(tables.Id);
                var history = tables.ReadHistory(head);
                tables.Put(Documents.History, history with { Held = history.Held ?? noticed });
                tables.Catalog.Update(head with { Epoch = head.Epoch + 1 });
                return head;
            });
            throw;
        }
    }

    /// <summary>Notes a milestone, once the transaction that wrote or confirmed it has ended.</summary>
    public void Reach(Milestone milestone)
    {
        if (milestone.Sequence >= (_durable?.Sequence ?? 0))
        {
            _durable = milestone;
        }
    }

    /// <summary>The store's history, if it is still ours and holds the milestone. Call it within <see cref="Holding"/>.</summary>
    public StoredHistory Check(SubstrateTables tables, Head head, Milestone? known)
    {
        var history = tables.ReadHistory(head);
        RequireNotHeld(tables, history);
        if (history.Id != identity.Id || history.Generation > identity.Generation)
        {
            throw new JournalMismatchException(
                $"Substrate '{head.Name}' in the journal '{tables.Database.StoreName}' was restored or started anew while this " +
                "worker ran. Start the worker again.");
        }

        var reached = known?.Sequence ?? 0;
        var isWrittenOver = history.Generation < identity.Generation
            || (known?.Sum is { } sum && reached > history.Dropped && tables.MilestoneAt(reached).Sum is { } stored && stored != sum);
        return isWrittenOver || head.Sequence < reached
            ? throw tables.RolledBack(new Rollback(reached, isWrittenOver ? 0 : head.Sequence), isNews: true)
            : history;
    }
}

/// <summary>An event, with the checksum of its entry if that is known.</summary>
internal sealed record Milestone(long Sequence, long? Sum);
