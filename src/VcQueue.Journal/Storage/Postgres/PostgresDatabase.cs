using System.Data.Common;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using Npgsql;

namespace VcQueue.Journal;

internal sealed class PostgresDatabase(string storeName, NpgsqlDataSource source) : Database(storeName)
{
    // "vcqueue" in ASCII, to stay clear of other programs' advisory locks.
    private const long CatalogLock = 0x76_63_71_75_65_75_65;

    // Every query here has one right plan: along an index. Left to statistics, which lag far behind a new substrate's growth,
    // the planner reads whole tables for each batch. And a server that is set not to sync commits must sync ours.
    private const string SessionSettings = """
        SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; SET jit = off;
        SELECT set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false)
        """;

    private const string BeginWriting = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '60s'";
    private const string BeginReading = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

    public override string BytesType => "BYTEA";

    public override string ForUpdate => "FOR UPDATE";

    public override void Insert(string table, string onConflict, long substrate, params Array[] columns)
    {
        var arrays = string.Join(", ", columns.Select((_, index) => $"${index + 2}"));
        Execute($"INSERT INTO {table} SELECT $1, * FROM unnest({arrays}) {onConflict}", [substrate, .. columns]);
    }

    public override List<T> QueryKeys<T>(string sql, Func<DbDataReader, T> read, long substrate, byte[][] keys) =>
        Query(sql + " = ANY($2)", read, substrate, keys);

    public override List<string> ListTables() => Query(
        "SELECT relname::text FROM pg_class WHERE relkind = 'r' AND starts_with(relname, 'vcqueue_') AND pg_table_is_visible(oid)",
        row => row.GetString(0));

    public override void LockCatalog() => Execute("SELECT pg_advisory_xact_lock($1)", CatalogLock);

    // A locked row's xmax is the transaction that holds it. A role may end only its own sessions; another's runs into the idle timeout.
    public override void EvictWriter(long substrate) => Execute(
        """
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE usename = current_user AND pid <> pg_backend_pid() AND backend_xid = (SELECT xmax FROM vcqueue_substrates WHERE id = $1)
        """,
        substrate);

    // The server ends a silent session, and so frees its lock. The table's number tells journals in different schemas apart.
    public override long? TryLease(long substrate, TimeSpan timeout)
    {
        Execute(
            "SELECT set_config('idle_session_timeout', $1, false), set_config('idle_in_transaction_session_timeout', $1, false)",
            $"{(long)timeout.TotalMilliseconds}ms");
        const string Sql = "SELECT pg_try_advisory_lock('vcqueue_substrates'::regclass::oid::int, $1::int)";
        return Query(Sql, row => row.GetBoolean(0), substrate)[0] ? ReadSession() : null;
    }

    // Process ids come round again after a restart, so the time of the session's start stands for it.
    public override long ReadSession() => Query(
        "SELECT (extract(epoch FROM backend_start) * 1000000)::bigint FROM pg_stat_get_activity(pg_backend_pid())",
        row => row.GetInt64(0))[0];

    protected override DbConnection Open()
    {
        try
        {
            return source.OpenConnection();
        }
        catch (Exception fault) when (IsBadSetting(fault))
        {
            throw Refused(fault);
        }
        catch (SocketException fault)
        {
            throw Unavailable(fault);
        }
    }

    protected override void Configure() => Execute(SessionSettings);

    protected override void Begin(bool writes) => Execute(writes ? BeginWriting : BeginReading);

    protected override T Run<T>(string sql, object[] values, Func<DbCommand, T> run)
    {
        using var command = new NpgsqlCommand(sql, (NpgsqlConnection)Connection);
        foreach (var value in values)
        {
            command.Parameters.Add(new NpgsqlParameter { Value = value });
        }

        return run(command);
    }

    protected override JournalException? Translate(Exception fault) => fault switch
    {
        PostgresException server => server.SqlState switch
        {
            PostgresErrorCodes.InvalidPassword or PostgresErrorCodes.InvalidAuthorizationSpecification
                or PostgresErrorCodes.InvalidCatalogName or PostgresErrorCodes.InvalidSchemaName
                or PostgresErrorCodes.InsufficientPrivilege => Refused(fault),
            PostgresErrorCodes.DataCorrupted or PostgresErrorCodes.IndexCorrupted or PostgresErrorCodes.UniqueViolation
                or PostgresErrorCodes.UndefinedTable or PostgresErrorCodes.UndefinedColumn => Damaged(server.MessageText + ".", fault),
            _ => Unavailable(fault),
        },
        NpgsqlException => Unavailable(fault),
        _ => null,
    };

    // The driver has no code for its own two refusals. Should their wording change, they are retried, which is the safe side.
    private static bool IsBadSetting(Exception fault) =>
        fault is FileNotFoundException or CryptographicException or AuthenticationException or ArgumentException
        || fault.Message.StartsWith("No password", StringComparison.Ordinal)
        || fault.Message.StartsWith("SSL connection requested", StringComparison.Ordinal)
        || (fault is NpgsqlException { InnerException: { } inner } && IsBadSetting(inner));

    private static string CauseOf(Exception fault) => (fault as PostgresException)?.MessageText
        ?? (fault.InnerException is { } inner ? $"{fault.Message}: {inner.Message}" : fault.Message);

    private JournalAccessException Refused(Exception fault) => new($"The journal '{StoreName}' cannot be used: {CauseOf(fault)}", fault);

    private JournalUnavailableException Unavailable(Exception fault) =>
        new($"The journal '{StoreName}' is unavailable: {CauseOf(fault)}", fault);
}
