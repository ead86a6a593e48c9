namespace VcQueue.Testing;

/// <summary>The installed PostgreSQL, with its own data and port. It refuses to run as root, so root runs it as <c>postgres</c>.</summary>
internal sealed class LocalPostgresHost(int port, bool syncs) : IPostgresHost
{
    private const int ImmediateShutdown = 3;

    private readonly TempDirectory _directory = new();
    private ChildProcess? _server;

    private string Data => _directory.File("data");

    public async Task StartAsync(Func<Task<bool>> accepts)
    {
        if (!Directory.Exists(Data))
        {
            await InitialiseAsync();
        }

        _server = Start(
            "postgres", "-D", Data, "-p", $"{port}", "-h", "127.0.0.1", "-k", "", "--dynamic_shared_memory_type=mmap", $"--fsync={syncs}");
        await _server.WaitUntilAsync(accepts, "PostgreSQL to take connections");
    }

    // SIGINT is the fast shutdown, which does not wait for clients to leave.
    public Task StopAsync() => _server!.InterruptAsync();

    // Every process quits with no checkpoint, and the next start recovers from the log.
    public Task CrashAsync()
    {
        _server!.Signal(ImmediateShutdown);
        return _server.WaitForExitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        if (_server is not null)
        {
            await CrashAsync();
        }

        _directory.Dispose();
    }

    private static string Tool(string name) =>
        (Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql") : [])
            .OrderDescending(StringComparer.Ordinal)
            .Select(version => Path.Combine(version, "bin", name))
            .FirstOrDefault(File.Exists)
        ?? ChildProcess.FindOnPath(name)
        ?? throw new InvalidOperationException("These tests need Docker or PostgreSQL. Run tests/run, which installs postgresql.");

    private ChildProcess Start(string tool, params string[] arguments) => Environment.IsPrivilegedProcess
        ? ChildProcess.Start(
            "setpriv", ["--reuid=postgres", "--regid=postgres", "--clear-groups", Tool(tool), .. arguments], null, _directory.Path)
        : ChildProcess.Start(Tool(tool), arguments, null, _directory.Path);

    private async Task InitialiseAsync()
    {
        var passwordFile = _directory.File("password");
        await File.WriteAllTextAsync(passwordFile, Postgres.Password);
        if (Environment.IsPrivilegedProcess)
        {
            await using var chown = ChildProcess.Start("chown", ["-R", "postgres:", _directory.Path]);
            (await chown.CompleteAsync()).RequireSuccess();
        }

        await using var initdb = Start(
            "initdb", "-D", Data, "-U", Postgres.Administrator, "--pwfile", passwordFile,
            "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N");
        (await initdb.CompleteAsync()).RequireSuccess();
    }
}
