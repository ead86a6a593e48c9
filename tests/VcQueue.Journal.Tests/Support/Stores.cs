using System.Data.Common;
using System.Reflection;
using Microsoft.Data.Sqlite;
using VcQueue.Testing;
using Xunit.Sdk;

namespace VcQueue.Journal.Tests;

public enum StoreKind
{
    Sqlite,
    Postgres,
}

/// <summary>Runs a test on each kind of store.</summary>
internal sealed class EachStoreAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) => [[StoreKind.Sqlite], [StoreKind.Postgres]];
}

/// <summary>Hands out empty stores: files in one directory, and schemas in one real database.</summary>
public sealed class Stores : IAsyncLifetime, IDisposable
{
    private readonly TempDirectory _directory = new();
    private string _database = "";

    public Postgres Server { get; private set; } = null!;

    public async Task InitializeAsync()
    {
        Server = await Postgres.StartUnsyncedAsync();
        _database = await Server.CreateDatabaseAsync();
    }

    public string NewPath() => _directory.File($"{Guid.NewGuid():N}.db");

    public string Create(StoreKind kind)
    {
        if (kind == StoreKind.Sqlite)
        {
            return NewPath();
        }

        var schema = $"s{Guid.NewGuid():N}";
        Execute(_database, $"CREATE SCHEMA {schema}");
        return $"{_database}?search_path={schema}";
    }

    public static string SamplePath(string version, string file) => Path.Combine(AppContext.BaseDirectory, "Formats", version, file);

    /// <summary>A copy of the sample store of a format, by default the one that release 1.0.0 wrote.</summary>
    public string Released(StoreKind kind, string version = "Version1")
    {
        var store = Create(kind);
        if (kind == StoreKind.Sqlite)
        {
            File.Copy(SamplePath(version, "store.sqlite"), store);
        }
        else
        {
            JournalBackup.Restore(SamplePath(version, "store.sqlite"), store);
        }

        return store;
    }

    /// <summary>A store that holds the commands' history, and is closed.</summary>
    public string Fill(StoreKind kind, IEnumerable<Contracts.Command> commands, int snapshotEvery = 10_000)
    {
        var store = Create(kind);
        using var driver = new Driver(store, snapshotEvery: snapshotEvery);
        driver.SubmitAll(commands);
        return store;
    }

    /// <summary>Runs SQL behind the journal's back, and returns its first value.</summary>
    public object? Execute(string store, string sql, byte[]? bytes = null)
    {
        using var connection = Connect(store);
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        if (bytes is not null)
        {
            var parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = ("@bytes", bytes);
            command.Parameters.Add(parameter);
        }

        return command.ExecuteScalar();
    }

    /// <summary>Flips one bit in the body of the row that a condition picks.</summary>
    public void FlipBit(string store, string table, string condition)
    {
        var body = (byte[])Execute(store, $"SELECT body FROM {table} WHERE {condition}")!;
        body[body.Length / 2] ^= 1;
        Execute(store, $"UPDATE {table} SET body = @bytes WHERE {condition}", body);
    }

    public async Task DisposeAsync() => await Server.DisposeAsync();

    public void Dispose() => _directory.Dispose();

    private DbConnection Connect(string store)
    {
        if (store.StartsWith("postgres://", StringComparison.Ordinal))
        {
            return Server.Connect(store);
        }

        var connection = new SqliteConnection($"Data Source={store};Pooling=false");
        connection.Open();
        return connection;
    }
}

[CollectionDefinition(nameof(Stores))]
public sealed class SharedStores : ICollectionFixture<Stores>;
