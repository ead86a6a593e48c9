using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>Ids in the store, seen through the changes of the batch under way. Memory does not grow with the history.</summary>
internal sealed class StoredIdMemory(SubstrateTables tables) : IIdMemory
{
    private readonly Dictionary<string, IdRow?> _fetched = [];

    // With no entry, only the key's time to be forgotten changed.
    private readonly Dictionary<string, (Entry? Entry, double ForgetAt)> _changed = [];

    public Entry? Recall(string key, double now)
    {
        var isChanged = _changed.TryGetValue(key, out var change);
        if (change.Entry is { } pending)
        {
            return change.ForgetAt > now ? pending : null;
        }

        if (!_fetched.ContainsKey(key))
        {
            Fetch([key]);
        }

        // An entry may be megabytes, so it is read only when it is asked for.
        return _fetched[key] is { } id && (isChanged ? change.ForgetAt : id.ForgetAt) > now
            ? tables.Database.Read(() => tables.ReadAnswer(id))
            : null;
    }

    public void Remember(string key, Entry entry, double forgetAt) => _changed[key] = (entry, forgetAt);

    public void ForgetAt(string key, double forgetAt) => _changed[key] = (_changed.GetValueOrDefault(key).Entry, forgetAt);

    public void Fetch(IReadOnlyCollection<string> keys)
    {
        var found = keys.Count == 0 ? [] : tables.Database.Read(() => tables.FindIds(keys));
        foreach (var key in keys)
        {
            _fetched[key] = null;
        }

        foreach (var id in found)
        {
            _fetched[id.Text] = id;
        }
    }

    /// <summary>Writes the changes, inside the batch's transaction.</summary>
    public void Store()
    {
        List<IdRow> rows = new(_changed.Count);
        List<string> redated = [];
        foreach (var (key, change) in _changed)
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
            rows.AddRange(tables.FindIds(redated).Select(known => IdRow.Of(known.Text, known.Sequence, _changed[known.Text].ForgetAt)));
        }

        tables.PutIds([.. rows]);
    }

    /// <summary>Lets go of a batch that is committed.</summary>
    public void Clear()
    {
        _fetched.Clear();
        _changed.Clear();
    }
}
