namespace VcQueue.Worker.Tests;

/// <summary>One broker and one database server for all tests, each of which takes a substrate of its own.</summary>
public sealed class Servers : IAsyncLifetime
{
    public const string Name = "servers";

    public Broker Broker { get; private set; } = null!;

    public Postgres Postgres { get; private set; } = null!;

    public BrokerAddress Address => new(Broker.Url);

    public static string NewSubstrate() => $"s{Guid.NewGuid():N}";

    public async Task InitializeAsync()
    {
        var (broker, postgres) = (Broker.StartAsync(new BrokerOptions { Tls = true }), Postgres.StartAsync());
        (Broker, Postgres) = (await broker, await postgres);
    }

    public async Task DisposeAsync()
    {
        await Broker.DisposeAsync();
        await Postgres.DisposeAsync();
    }
}

[CollectionDefinition(Servers.Name)]
public sealed class SharedServers : ICollectionFixture<Servers>;
