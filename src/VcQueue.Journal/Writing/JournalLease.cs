namespace VcQueue.Journal;

/// <summary>
/// Says whose turn it is to claim a substrate. It is free at once when its holder's process ends, and after a timeout when
/// the holder falls silent. It only keeps workers from deposing each other: safety rests on the claim.
/// </summary>
public sealed class JournalLease : IDisposable
{
    private const int RenewalsInTimeout = 5;

    private readonly Database _database;
    private readonly long _substrate;
    private readonly TimeSpan _timeout;
    private readonly TaskCompletionSource _disposed = new();
    private Session? _held;

    internal JournalLease(Database database, long substrate, TimeSpan timeout, Func<bool>? keepWhile)
    {
        (_database, _substrate, _timeout) = (database, substrate, timeout);
        if (keepWhile is not null)
        {
            // Not on the thread pool, which a busy process may keep waiting for longer than the timeout.
            new Thread(() => Keep(keepWhile)) { IsBackground = true, Name = "Journal lease" }.Start();
        }
    }

    /// <summary>Whether it was acquired, and no renewal has failed since. This never waits.</summary>
    public bool IsHeld => Volatile.Read(ref _held) is not null;

    /// <summary>Takes the lease if it is free. It does not wait.</summary>
    public bool TryAcquire()
    {
        Volatile.Write(ref _held, _database.Read(() => _database.TryLease(_substrate, _timeout)) is { } id ? new Session(id) : null);
        return IsHeld;
    }

    /// <summary>Shows that the holder is alive. False if the lease was lost, even if nobody else has taken it.</summary>
    public bool Renew()
    {
        var (held, isKept) = (Volatile.Read(ref _held), false);
        try
        {
            return isKept = held is not null && _database.Read(_database.ReadSession) == held.Id;
        }
        finally
        {
            if (!isKept)
            {
                Interlocked.CompareExchange(ref _held, null, held);
            }
        }
    }

    /// <summary>Gives the lease up, if it is held. This works while the store is down, too.</summary>
    public void Release()
    {
        Volatile.Write(ref _held, null);
        _database.Disconnect();
    }

    /// <inheritdoc cref="Release"/>
    public void Dispose()
    {
        _disposed.TrySetResult();
        _database.Dispose();
    }

    private void Keep(Func<bool> keepWhile)
    {
        while (!_disposed.Task.Wait(_timeout / RenewalsInTimeout))
        {
            try
            {
                _ = IsHeld && keepWhile() && Renew();
            }
            catch (Exception fault) when (fault is JournalException or ObjectDisposedException)
            {
                // The lease is lost, which IsHeld now says.
            }
        }
    }

    private sealed record Session(long Id);
}
