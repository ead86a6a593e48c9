namespace VcQueue.Journal;

/// <summary>
/// Says whose turn it is to claim a substrate. It is free at once when its holder's process ends, and after a timeout when
/// the holder falls silent. It only keeps workers from deposing each other: safety rests on the claim.
/// </summary>
public sealed class JournalLease : IDisposable
{
    private readonly Database _database;
    private readonly long _substrate;
    private readonly TimeSpan _timeout;
    private long? _session;

    internal JournalLease(Database database, long substrate, TimeSpan timeout) =>
        (_database, _substrate, _timeout) = (database, substrate, timeout);

    /// <summary>Takes the lease if it is free. It does not wait.</summary>
    public bool TryAcquire() => (_session = _database.Read(() => _database.TryLease(_substrate, _timeout))) is not null;

    /// <summary>Shows that the holder is alive. False if the lease was lost, even if nobody else has taken it.</summary>
    public bool Renew() => _session is { } held && _database.Read(_database.ReadSession) == held;

    /// <summary>Gives the lease up, if it is held. This works while the store is down, too.</summary>
    public void Release()
    {
        _session = null;
        _database.Disconnect();
    }

    /// <inheritdoc cref="Release"/>
    public void Dispose() => _database.Dispose();
}
