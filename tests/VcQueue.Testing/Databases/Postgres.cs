using Npgsql;

namespace VcQueue.Testing;

/// <summary>A real PostgreSQL on loopback: a container where Docker runs, or else the installed server.</summary>
public sealed class Postgres : IAsyncDisposable
{
    /// <summary>The owner of each test database. It is no superuser, as in production.</summary>
    public const string User = "tester";

    /// <summary>Unlike any other text, so that a test can look for it in logs.</summary>
    public const string Password = "d4tabase-s3cret";

    internal const string Administrator = "postgres";

    private readonly IPostgresHost _host;
    private bool _running;
    private int _databases;

    private Postgres(int port, IPostgresHost host) => (Port, _host) = (port, host);

    public int Port { get; }

    /// <summary>Starts a server, and returns once it takes connections.</summary>
    public static Task<Postgres> StartAsync() => StartAsync(syncs: true);

    /// <summary>The same with <c>fsync</c> off: quicker, and alike in all but a power cut. Not for a benchmark.</summary>
    public static Task<Postgres> StartUnsyncedAsync() => StartAsync(syncs: false);

    /// <summary>The installed server, unsynced, even where Docker runs: only it can have a replica, TLS or another login.</summary>
    /// <param name="certificates">A directory of <see cref="TestCertificates"/> to serve TLS with.</param>
    public static Task<Postgres> StartInstalledAsync(string? certificates = null) =>
        StartAsync(port => new LocalPostgresHost(port, syncs: false, certificates));

    /// <summary>Starts a streaming replica. From then on each commit of this server waits for it.</summary>
    public async Task<Postgres> StartSynchronousReplicaAsync()
    {
        var port = Ports.Free();
        var replica = new Postgres(port, new LocalPostgresHost(port, syncs: false, primaryPort: Port));
        await replica.RestartAsync();
        await AdministerAsync("ALTER SYSTEM SET synchronous_standby_names = '*'");
        await RestartAsync();
        return replica;
    }

    /// <summary>Starts a replica that is stopped, and makes it a primary.</summary>
    public async Task PromoteAsync()
    {
        await RestartAsync();
        await AdministerAsync("SELECT pg_promote()");
    }

    /// <summary>Restarts the installed server with a method of <c>pg_hba.conf</c> for every client.</summary>
    public Task AuthenticateByAsync(string method)
    {
        ((LocalPostgresHost)_host).AuthenticateBy(method);
        return RestartAsync();
    }

    /// <summary>Makes an empty database, and returns its <c>postgres://</c> URL.</summary>
    public async Task<string> CreateDatabaseAsync()
    {
        var name = $"test{Interlocked.Increment(ref _databases)}";
        await AdministerAsync($"CREATE DATABASE {name} OWNER {User}");
        return $"postgres://{User}:{Password}@127.0.0.1:{Port}/{name}";
    }

    /// <summary>An open connection to a database from <see cref="CreateDatabaseAsync"/>, whose URL may add a <c>search_path</c>.</summary>
    public NpgsqlConnection Connect(string url)
    {
        var connection = NewConnection(User, new Uri(url).AbsolutePath[1..]);
        connection.ConnectionString += url.Split("?search_path=") is [_, var schema] ? $";Search Path={schema}" : "";
        connection.Open();
        return connection;
    }

    /// <summary>Runs a statement as the superuser.</summary>
    public async Task AdministerAsync(string sql)
    {
        await using var connection = NewConnection(Administrator, "postgres");
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }

    /// <summary>Shuts it down in good order, ending its sessions.</summary>
    public Task StopAsync()
    {
        _running = false;
        return _host.StopAsync();
    }

    /// <summary>Ends it with no checkpoint, so that it must recover from its log.</summary>
    public Task CrashAsync()
    {
        _running = false;
        return _host.CrashAsync();
    }

    /// <summary>Stops it if it runs, starts it with the same data and port, and returns once it takes connections.</summary>
    public async Task RestartAsync()
    {
        if (_running)
        {
            await StopAsync();
        }

        await _host.StartAsync(AcceptsAsync);
        _running = true;
    }

    public ValueTask DisposeAsync() => _host.DisposeAsync();

    private static async Task<Postgres> StartAsync(bool syncs) => await DockerEngine.IsUsedAsync()
        ? await StartAsync(port => new ContainerPostgresHost(port, syncs))
        : await StartAsync(port => new LocalPostgresHost(port, syncs));

    private static async Task<Postgres> StartAsync(Func<int, IPostgresHost> newHost)
    {
        var port = Ports.Free();
        var server = new Postgres(port, newHost(port));
        try
        {
            await server.RestartAsync();
            await server.AdministerAsync($"CREATE ROLE {User} LOGIN PASSWORD '{Password}'");
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    private NpgsqlConnection NewConnection(string user, string database) =>
        new($"Host=127.0.0.1;Port={Port};Username={user};Password={Password};Database={database};Pooling=false;GssEncryptionMode=Disable");

    private async Task<bool> AcceptsAsync()
    {
        try
        {
            await AdministerAsync("SELECT 1");
            return true;
        }
        catch (NpgsqlException)
        {
            return false;
        }
    }
}
