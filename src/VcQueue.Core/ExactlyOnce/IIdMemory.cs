namespace VcQueue.Core;

/// <summary>
/// The answers given so far, by key. Keys are opaque text of at most 300 characters. Times are on the engine's clock, and
/// positive infinity stands for "while the cluster lives".
/// </summary>
public interface IIdMemory
{
    /// <summary>The entry remembered under a key, unless its time to be forgotten is <paramref name="now"/> or earlier.</summary>
    Entry? Recall(string key, double now);

    /// <summary>Remembers an entry, in place of any other under that key.</summary>
    void Remember(string key, Entry entry, double forgetAt);

    /// <summary>Sets when a key is forgotten, if it is known.</summary>
    void ForgetAt(string key, double forgetAt);
}

/// <summary>An <see cref="IIdMemory"/> that lasts as long as the process.</summary>
public sealed class TransientIdMemory : IIdMemory
{
    private readonly Dictionary<string, (Entry Entry, double ForgetAt)> _known = [];
    private int _sweepAtCount = 1024;

    /// <inheritdoc/>
    public Entry? Recall(string key, double now)
    {
        if (_known.Count >= _sweepAtCount)
        {
            foreach (var (stale, _) in _known.Where(known => known.Value.ForgetAt <= now))
            {
                _known.Remove(stale);
            }

            _sweepAtCount = Math.Max(_sweepAtCount, 2 * _known.Count);
        }

        return _known.TryGetValue(key, out var found) && found.ForgetAt > now ? found.Entry : null;
    }

    /// <inheritdoc/>
    public void Remember(string key, Entry entry, double forgetAt) => _known[key] = (entry, forgetAt);

    /// <inheritdoc/>
    public void ForgetAt(string key, double forgetAt)
    {
        if (_known.TryGetValue(key, out var found))
        {
            _known[key] = (found.Entry, forgetAt);
        }
    }
}
