namespace VcQueue.Integration.Tests;

/// <summary>One real broker for all the tests that need one. Each has a substrate of its own on it.</summary>
[CollectionDefinition(nameof(SharedBroker))]
public sealed class SharedBroker : IAsyncLifetime, ICollectionFixture<SharedBroker>
{
    public Broker Broker { get; private set; } = null!;

    public async Task InitializeAsync() => Broker = await Broker.StartAsync();

    public async Task DisposeAsync() => await Broker.DisposeAsync();
}
