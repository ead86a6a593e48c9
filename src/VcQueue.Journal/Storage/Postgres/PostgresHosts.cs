using System.Net.Sockets;
using Npgsql;

namespace VcQueue.Journal;

/// <summary>
/// Opens connections to whichever of a URL's hosts is the primary, trying first the one that worked last. The driver's own
/// choice shuns a host for seconds after one dropped connection, and waits for a silent first host every time.
/// </summary>
internal sealed class PostgresHosts : IDisposable
{
    private readonly string _storeName;
    private readonly NpgsqlDataSource[] _sources;
    private volatile int _first;
    private volatile bool _isPoolingChecked;

    public PostgresHosts(string storeName, NpgsqlConnectionStringBuilder settings)
    {
        (_storeName, DeadlineSeconds) = (storeName, settings.Timeout);
        _sources = [.. settings.Host!.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(host => NewSource(settings, host))];
    }

    /// <summary>How long a server may stay silent.</summary>
    public int DeadlineSeconds { get; }

    /// <summary>A connection, and the number of its host.</summary>
    public (NpgsqlConnection Connection, int Host) Open()
    {
        for (int first = _first, tried = 1; ; tried++)
        {
            var host = (first + tried - 1) % _sources.Length;
            try
            {
                var connection = OpenPrimary(_sources[host]);
                return (connection, _first = host);
            }
            catch (Exception fault) when (fault is NpgsqlException or SocketException or TimeoutException && tried < _sources.Length)
            {
                // A wrong password is as wrong on the next host, and must not pass for an outage.
                if (PostgresFaults.IsRefusal(fault))
                {
                    throw;
                }
            }
        }
    }

    /// <summary>Moves a host that fell silent to the end of the order in which they are tried.</summary>
    public void Demote(int host)
    {
        if (_first == host)
        {
            _first = (host + 1) % _sources.Length;
        }
    }

    public void Dispose() => Array.ForEach(_sources, source => source.Dispose());

    private static object? Ask(NpgsqlConnection connection, string sql)
    {
        using var command = new NpgsqlCommand(sql, connection);
        return command.ExecuteScalar();
    }

    private static int BackendOf(NpgsqlConnection connection) => (int)Ask(connection, "SELECT pg_backend_pid()")!;

    // A pooler gives out process ids of its own. Only if it pools by transaction do two clients share a backend, or change theirs.
    // Asking twice exposes a pooler that rotates its backends. The open transaction exposes one that reuses the latest.
    private static bool PoolsTransactions(NpgsqlDataSource source, NpgsqlConnection connection)
    {
        var backend = BackendOf(connection);
        if (backend == connection.ProcessID)
        {
            return false;
        }

        using var other = source.OpenConnection();
        return BackendOf(connection) != backend
            || BackendOf(other) == backend
            || (int)Ask(other, "BEGIN; SELECT pg_backend_pid()")! == backend
            || BackendOf(connection) != backend;
    }

    private NpgsqlConnection OpenPrimary(NpgsqlDataSource source)
    {
        var connection = source.OpenConnection();
        try
        {
            if (_sources.Length > 1 && Ask(connection, "SHOW transaction_read_only") is not "off")
            {
                throw new NpgsqlException("None of its hosts that answer is the primary");
            }

            if (!_isPoolingChecked && PoolsTransactions(source, connection))
            {
                throw new JournalAccessException(
                    $"The journal '{_storeName}' is behind a pooler that shares its connections by transaction, which loses the " +
                    "worker's lease and settings. Connect to PostgreSQL directly, or set PgBouncer's pool_mode to session.");
            }

            _isPoolingChecked = true;
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    private NpgsqlDataSource NewSource(NpgsqlConnectionStringBuilder settings, string host)
    {
        var builder = new NpgsqlDataSourceBuilder(settings.ConnectionString) { Name = _storeName };
        builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false));
        builder.ConnectionStringBuilder.Host = host;
        try
        {
            return builder.Build();
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            throw new JournalAccessException($"The journal '{_storeName}' cannot be opened with the settings in its URL. {fault.Message}");
        }
    }
}
