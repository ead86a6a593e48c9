namespace VcQueue.Journal;

/// <summary>A journal could not do as asked. The message is for the operator, and never holds a password.</summary>
public abstract class JournalException : Exception
{
    private protected JournalException(string message, Exception? cause = null) : base(message, cause)
    {
    }
}

/// <summary>The store is out of reach, full or busy. The same call may work later.</summary>
public sealed class JournalUnavailableException(string message, Exception? cause = null) : JournalException(message, cause);

/// <summary>Another writer has taken this one's place, or left it behind. Its engine may be stale: recover a new one.</summary>
public sealed class JournalFencedException(string message) : JournalException(message);

/// <summary>The store was written for another topology, with other options, or by a newer release.</summary>
public sealed class JournalMismatchException(string message) : JournalException(message);

/// <summary>Another process has the SQLite file open for writing.</summary>
public sealed class JournalLockedException(string message) : JournalException(message);

/// <summary>The store cannot be used as it was named: a bad URL, password or permission, or no such store or substrate.</summary>
public sealed class JournalAccessException(string message, Exception? cause = null) : JournalException(message, cause);

/// <summary>The events that were asked for are past their retention.</summary>
public sealed class JournalDroppedException(long dropped) : JournalException(
    $"The events up to {dropped} are past their retention, and were dropped. Ask for those after {dropped}.")
{
    /// <summary>The last event that was dropped.</summary>
    public long Dropped => dropped;
}

/// <summary>The store does not hold what was written to it.</summary>
public sealed class JournalDamagedException : JournalException
{
    public JournalDamagedException(string store, string damage, Exception? cause = null) : base(
        $"The journal '{store}' is damaged: {damage} Nothing was cut or changed. " +
        "Keep a copy, run 'vcqueue journal verify' to list the damage, and restore a backup.",
        cause) => Damage = damage;

    private JournalDamagedException(string message) : base(message) => Damage = "";

    /// <summary>What is wrong, and where.</summary>
    public string Damage { get; private init; }

    /// <summary>Whether the store is sound in itself, but has lost its latest events.</summary>
    public bool IsRollback { get; private init; }

    /// <summary>A rollback that the store has yet to be told of.</summary>
    internal Rollback? Noticed { get; private init; }

    internal static JournalDamagedException OfRollback(string store, string damage, Rollback? noticed = null) => new(
        $"The journal '{store}' was rolled back. {damage} Subscribers may know events that it has lost, so no worker runs on it. " +
        "Put the later data back, or go on without it with 'vcqueue journal accept-rollback'.")
    {
        Damage = damage,
        IsRollback = true,
        Noticed = noticed,
    };
}
