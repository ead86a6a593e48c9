using Testcontainers.PostgreSql;

namespace VcQueue.Testing;

/// <summary>PostgreSQL in a container, on a fixed host port so that its address lasts across a restart.</summary>
internal sealed class ContainerPostgresHost(int port, bool syncs) : IPostgresHost
{
    // The module turns syncing off for speed, and a later setting wins.
    private readonly PostgreSqlContainer _container = new PostgreSqlBuilder("postgres:17")
        .WithUsername(Postgres.Administrator)
        .WithPassword(Postgres.Password)
        .WithPortBinding(port, PostgreSqlBuilder.PostgreSqlPort)
        .WithCommand("-c", $"fsync={syncs}", "-c", "full_page_writes=on", "-c", "synchronous_commit=on")
        .WithCreateParameterModifier(DockerEngine.BindToLoopback)
        .Build();

    public async Task StartAsync(Func<Task<bool>> accepts)
    {
        await _container.StartAsync();
        await Wait.UntilAsync(accepts, "PostgreSQL to take connections");
    }

    public Task StopAsync() => _container.StopAsync();

    public Task CrashAsync() => DockerEngine.KillAsync(_container);

    public ValueTask DisposeAsync() => _container.DisposeAsync();
}
