namespace VcQueue.Testing;

/// <summary>The installed PostgreSQL, with its own data and port.</summary>
/// <param name="certificates">A directory of <see cref="TestCertificates"/> to serve TLS with.</param>
/// <param name="primaryPort">The server that it is a replica of.</param>
internal sealed class LocalPostgresHost(int port, bool syncs, string? certificates = null, int? primaryPort = null) : IPostgresHost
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
            "postgres", "-D", Data, "-p", $"{port}", "-h", "127.0.0.1", "-k", "", "--dynamic_shared_memory_type=mmap", $"--fsync={syncs}",
            $"--ssl={certificates is not null}", $"--ssl_cert_file=../{TestCertificates.Certificate}",
            $"--ssl_key_file=../{TestCertificates.Key}");
        await _server.WaitUntilAsync(accepts, "PostgreSQL to take connections");
    }

    /// <summary>Sets the method for every client, from the next start on.</summary>
    public void AuthenticateBy(string method) =>
        File.WriteAllText(Path.Combine(Data, "pg_hba.conf"), $"host all all 127.0.0.1/32 {method}\n");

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
        ?? throw new InvalidOperationException("These tests need PostgreSQL. Run tests/run, which installs postgresql.");

    private ChildProcess Start(string tool, params string[] arguments) => ServiceAccount.Start(Tool(tool), arguments, _directory.Path);

    private async Task InitialiseAsync()
    {
        var passwordFile = _directory.File("password");
        await File.WriteAllTextAsync(passwordFile, Postgres.Password);
        foreach (var file in certificates is null ? [] : Directory.GetFiles(certificates))
        {
            File.Copy(file, _directory.File(Path.GetFileName(file)));
        }

        await ServiceAccount.HandOverAsync(_directory.Path);
        await using var making = primaryPort is null
            ? Start(
                "initdb", "-D", Data, "-U", Postgres.Administrator, "--pwfile", passwordFile,
                "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N")
            : Start(
                "pg_basebackup", "-D", Data, "-R", "-N", "--checkpoint=fast",
                "-d", $"host=127.0.0.1 port={primaryPort} user={Postgres.Administrator} password={Postgres.Password}");
        (await making.CompleteAsync()).RequireSuccess();
    }
}
