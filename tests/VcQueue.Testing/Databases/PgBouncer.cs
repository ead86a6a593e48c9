namespace VcQueue.Testing;

/// <summary>The installed PgBouncer on loopback, in front of one database of a test's own server.</summary>
public sealed class PgBouncer : IAsyncDisposable
{
    private readonly TempDirectory _directory = new();
    private readonly int _port = Ports.Free();
    private ChildProcess? _process;

    /// <param name="settings">Further lines of its <c>[pgbouncer]</c> section.</param>
    public static async Task<PgBouncer> StartAsync(string databaseUrl, params string[] settings)
    {
        var (bouncer, target) = (new PgBouncer(), new Uri(databaseUrl));
        var (config, users) = (bouncer._directory.File("pgbouncer.ini"), bouncer._directory.File("users.txt"));
        await File.WriteAllTextAsync(users, $"\"{Postgres.User}\" \"{Postgres.Password}\"\n");
        await File.WriteAllLinesAsync(
            config,
            [
                "[databases]", $"* = host=127.0.0.1 port={target.Port}", "[pgbouncer]", "listen_addr = 127.0.0.1",
                $"listen_port = {bouncer._port}", "unix_socket_dir =", "auth_type = scram-sha-256", $"auth_file = {users}", .. settings,
            ]);
        await ServiceAccount.HandOverAsync(bouncer._directory.Path);
        bouncer._process = ServiceAccount.Start(
            ChildProcess.FindOnPath("pgbouncer") ?? "/usr/sbin/pgbouncer", [config], bouncer._directory.Path);
        await bouncer._process.WaitForOutputAsync("process up");
        return bouncer;
    }

    /// <summary>A database's URL by way of the pooler.</summary>
    public string UrlOf(string databaseUrl) => new UriBuilder(databaseUrl) { Port = _port }.Uri.OriginalString;

    public async ValueTask DisposeAsync()
    {
        await _process!.DisposeAsync();
        _directory.Dispose();
    }
}
