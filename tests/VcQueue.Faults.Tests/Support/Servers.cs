using VcQueue.Testing;

namespace VcQueue.Faults.Tests;

/// <summary>A broker and a database server for one class of tests, which run one at a time and so may break them.</summary>
public sealed class Servers : IAsyncLifetime
{
    private readonly Lazy<Task<Postgres>> _postgres = new(Postgres.StartUnsyncedAsync);

    public Broker Broker { get; private set; } = null!;

    public Task<Postgres> PostgresAsync() => _postgres.Value;

    public async Task<string> NewDatabaseAsync() => await (await PostgresAsync()).CreateDatabaseAsync();

    public async Task InitializeAsync() => Broker = await Broker.StartAsync();

    public async Task DisposeAsync()
    {
        await Broker.DisposeAsync();
        if (_postgres.IsValueCreated)
        {
            await (await PostgresAsync()).DisposeAsync();
        }
    }
}
