namespace VcQueue.Journal;

/// <summary>A place that holds journals: a SQLite file or a PostgreSQL database.</summary>
internal abstract class Store : IDisposable
{
    /// <summary>What messages call it. Never holds a password.</summary>
    public abstract string Name { get; }

    /// <summary>Reads an address, and touches nothing.</summary>
    public static Store At(string address)
    {
        if (PostgresUrl.Matches(address))
        {
            return new PostgresStore(PostgresUrl.Parse(address));
        }

        // Taken for a path, a mistyped URL would put its password in a file name and in every message.
        var isNoPath = string.IsNullOrWhiteSpace(address)
            || address.Contains("://", StringComparison.Ordinal)
            || address.Contains("password=", StringComparison.OrdinalIgnoreCase)
            || address.StartsWith("postgres:", StringComparison.OrdinalIgnoreCase)
            || address.StartsWith("postgresql:", StringComparison.OrdinalIgnoreCase)
            || address == ":memory:"
            || address.Any(char.IsControl);
        return isNoPath
            ? throw new JournalAccessException("The store must be a file's path, or a URL like postgres://USER:PASSWORD@HOST/DATABASE.")
            : new SqliteStore(address);
    }

    /// <summary>Makes later connections able to write. Without it they only read, and may run beside any writer.</summary>
    public abstract void OpenForWriting(bool create);

    /// <summary>A connection, which opens on first use and again after any failure.</summary>
    public abstract Database Connect();

    /// <summary>Notes, outside the database, that it has committed this far.</summary>
    public virtual void Witness(Head head)
    {
    }

    /// <summary>What <see cref="Witness"/> has noted, by substrate. Read it before the heads, which are never behind it.</summary>
    public virtual IReadOnlyDictionary<long, long> ReadWitnessed() => new Dictionary<long, long>();

    public abstract void Dispose();
}
