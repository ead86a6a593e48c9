using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>
/// Ids in the store, seen through the changes that are not committed yet. It holds only the batches under way, so memory
/// does not grow with the history. It is for the deciding thread alone.
/// </summary>
internal sealed class StoredIdMemory(SubstrateTables tables) : IIdMemory
{
    // Oldest first. Invariant: a batch leaves only once it is committed, and _fetched is emptied when one does, so a
    // change is always in one of these or in every row that is read from then on.
    private readonly List<JournalBatch> _sealed = [];
    private readonly Dictionary<string, (IdRow Id, EntryRow Entry)?> _fetched = [];
    private Dictionary<string, IdChange> _open = [];

    public Entry? Recall(string key, double now)
    {
        var change = FindChange(key);
        if (change is { Entry: { } pending })
        {
            return change.Value.ForgetAt > now ? pending : null;
        }

        if (!_fetched.ContainsKey(key))
        {
            Fetch([key]);
        }

        return _fetched[key] is var (id, row) && (change?.ForgetAt ?? id.ForgetAt) > now
            ? tables.Interpret(() => row.ToEntry(withCommand: true))
            : null;
    }

    public void Remember(string key, Entry entry, double forgetAt) => _open[key] = new IdChange(entry, forgetAt);

    public void ForgetAt(string key, double forgetAt) => _open[key] = new IdChange(FindChange(key)?.Entry, forgetAt);

    public void Fetch(IReadOnlyCollection<string> keys)
    {
        var found = keys.Count == 0 ? [] : tables.Database.Read(() => tables.FindAnswers(keys));
        foreach (var key in keys)
        {
            _fetched[key] = null;
        }

        foreach (var answer in found)
        {
            _fetched[answer.Id.Text] = answer;
        }
    }

    /// <summary>Hands the open changes to a new batch, and lets go of the batches that are committed.</summary>
    public JournalBatch Seal(long committed, Func<Dictionary<string, IdChange>, JournalBatch> makeBatch)
    {
        _sealed.RemoveAll(batch => batch.LastSequence <= committed);
        _fetched.Clear();
        var batch = makeBatch(_open);
        _sealed.Add(batch);
        _open = [];
        return batch;
    }

    private IdChange? FindChange(string key)
    {
        var found = _open.TryGetValue(key, out var change);
        for (var index = _sealed.Count - 1; index >= 0 && !found; index--)
        {
            found = _sealed[index].Ids.TryGetValue(key, out change);
        }

        return found ? change : null;
    }
}
