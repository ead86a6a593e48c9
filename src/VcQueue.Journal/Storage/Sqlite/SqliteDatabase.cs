using System.Data.Common;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace VcQueue.Journal;

internal enum SqliteUse
{
    Read,
    Write,

    /// <summary>Writing a backup, which has no write-ahead log, so that it is one file and can be read on read-only media.</summary>
    Archive,
}

internal sealed class SqliteDatabase(string storeName, string path, SqliteUse use) : Database(storeName)
{
    // FULL syncs the log at every commit. Checkpoints are rarer than the default, so each writes a busy index page once.
    private const string WriterSettings = """
        PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
        PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 67108864; PRAGMA cache_size = -8000
        """;

    private readonly Dictionary<string, SqliteCommand> _prepared = [];
    private bool _hasLog;

    public override string BytesType => "BLOB";

    public override string ClusteredTable => "WITHOUT ROWID";

    private SqliteConnection Sqlite => (SqliteConnection)Connection;

    // Bound by position on the driver's own handle: ADO.NET would box each value and look each name up, for every row.
    public override void Insert(string table, string onConflict, long substrate, params Array[] columns)
    {
        var places = string.Concat(Enumerable.Repeat(", ?", columns.Length));
        Check(raw.sqlite3_prepare_v2(Sqlite.Handle, $"INSERT INTO {table} VALUES (?{places}) {onConflict}", out var statement));
        using (statement)
        {
            Check(raw.sqlite3_bind_int64(statement, 1, substrate));
            for (var row = 0; row < columns[0].Length; row++)
            {
                for (var column = 0; column < columns.Length; column++)
                {
                    Check(columns[column] switch
                    {
                        byte[][] bytes => raw.sqlite3_bind_blob(statement, column + 2, bytes[row]),
                        double[] reals => raw.sqlite3_bind_double(statement, column + 2, reals[row]),
                        var wholes => raw.sqlite3_bind_int64(statement, column + 2, ((long[])wholes)[row]),
                    });
                }

                Check(raw.sqlite3_step(statement));
                Check(raw.sqlite3_reset(statement));
            }
        }
    }

    // The keys travel as one JSON array, so that one statement serves any number of them.
    public override List<T> QueryKeys<T>(string sql, Func<DbDataReader, T> read, long substrate, byte[][] keys) => Query(
        sql + " IN (SELECT unhex(value) FROM json_each($2))",
        read,
        substrate,
        $"[\"{string.Join("\",\"", keys.Select(key => Convert.ToHexString(key)))}\"]");

    public override List<string> ListTables() =>
        Query("SELECT name FROM sqlite_schema WHERE type IN ('table', 'index')", row => row.GetString(0));

    public override List<string> CheckFiles() =>
        Query("PRAGMA integrity_check(10)", row => row.GetString(0).ReplaceLineEndings(" ")).FindAll(finding => finding != "ok");

    protected override DbConnection Open()
    {
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = path,
            Mode = use == SqliteUse.Read ? SqliteOpenMode.ReadOnly : SqliteOpenMode.ReadWriteCreate,
            Pooling = false,
            DefaultTimeout = 10,
        };
        var connection = new SqliteConnection(settings.ConnectionString);
        connection.Open();
        return connection;
    }

    protected override void Configure()
    {
        if (use == SqliteUse.Write)
        {
            Execute(WriterSettings);
        }
    }

    protected override void Begin(bool writes)
    {
        // This changes the file, so it waits for the first write, by when the file is known to be a sound journal or a new one.
        if (writes && use == SqliteUse.Write && !_hasLog)
        {
            Execute("PRAGMA journal_mode = WAL");
            _hasLog = true;
        }

        Execute(writes ? "BEGIN IMMEDIATE" : "BEGIN");
    }

    protected override T Run<T>(string sql, object[] values, Func<DbCommand, T> run)
    {
        if (!_prepared.TryGetValue(sql, out var command))
        {
            _prepared[sql] = command = new SqliteCommand(sql, Sqlite);
        }

        for (var index = 0; index < values.Length; index++)
        {
            command.Parameters.AddWithValue($"${index + 1}", values[index]);
        }

        try
        {
            return run(command);
        }
        finally
        {
            command.Parameters.Clear();
        }
    }

    protected override JournalException? Translate(Exception fault) => (fault as SqliteException)?.SqliteErrorCode switch
    {
        null => null,

        // Our statements are fixed, so one that fails to compile or breaks a key has met tables that are not as we left them.
        raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB or raw.SQLITE_ERROR or raw.SQLITE_CONSTRAINT => Damaged(fault.Message, fault),
        raw.SQLITE_PERM or raw.SQLITE_READONLY => Refused(fault),
        raw.SQLITE_CANTOPEN when use != SqliteUse.Write => Refused(fault),
        _ => new JournalUnavailableException($"The journal '{StoreName}' is unavailable. {fault.Message}", fault),
    };

    protected override void Close()
    {
        foreach (var command in _prepared.Values)
        {
            command.Dispose();
        }

        _prepared.Clear();
        base.Close();
    }

    private JournalAccessException Refused(Exception fault) => new($"The journal '{StoreName}' cannot be used. {fault.Message}", fault);

    private void Check(int result)
    {
        try
        {
            SqliteException.ThrowExceptionForRC(result, Sqlite.Handle);
        }
        catch (SqliteException fault)
        {
            throw Translate(fault)!;
        }
    }
}
