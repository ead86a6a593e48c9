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

/// <summary>Another writer has claimed the substrate. This one can commit nothing more, and its engine may be stale.</summary>
public sealed class JournalFencedException(string message) : JournalException(message);

/// <summary>The store was written for another topology, with other options, or by a newer release.</summary>
public sealed class JournalMismatchException(string message) : JournalException(message);

/// <summary>Another process has the SQLite file open for writing.</summary>
public sealed class JournalLockedException(string message) : JournalException(message);

/// <summary>The store cannot be used as it was named: a bad URL, password or permission, or no such store or substrate.</summary>
public sealed class JournalAccessException(string message, Exception? cause = null) : JournalException(message, cause);

/// <summary>The store does not hold what was written to it.</summary>
public sealed class JournalDamagedException(string store, string damage, Exception? cause = null) : JournalException(
    $"The journal '{store}' is damaged: {damage} Nothing was cut or changed. " +
    "Keep a copy, run 'vcqueue journal verify' to list the damage, and restore a backup.",
    cause)
{
    /// <summary>What is wrong, and where.</summary>
    public string Damage => damage;
}
