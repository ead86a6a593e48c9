using VcQueue.Core;
using VcQueue.Testing;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class PostgresConnectionTests(Stores stores)
{
    [Fact]
    public async Task Partition_ThatIsSilent_EndsEveryWait_AndAnotherHostIsThenTriedFirst()
    {
        using var proxy = new TcpProxy(stores.Server.Port);
        var direct = stores.Create(StoreKind.Postgres);
        var store = Through($"127.0.0.1:{proxy.Port},127.0.0.1:{stores.Server.Port}", direct) + "&connect_timeout=3";
        using var driver = new Driver(store);
        using var lease = driver.Journal.CreateLease(TimeSpan.FromHours(1));
        Assert.True(lease.TryAcquire());
        driver.Journal.ReadPage(0, 1);
        var batch = driver.Decide(History.Request("r", at: 1));

        proxy.Freeze();
        Action[] waits =
        [
            () => driver.Writer.Commit(batch), () => driver.Journal.ReadPage(0, 1), () => driver.Journal.Recover(), () => lease.Renew(),
            () => JournalReader.List(Through($"127.0.0.1:{proxy.Port}", direct) + "&connect_timeout=3&sslmode=disable"),
        ];
        await Task.WhenAll(waits.Select(wait => Task.Factory.StartNew(
            () => Assert.Throws<JournalUnavailableException>(wait),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default))).WaitAsync(Wait.Deadline);

        Assert.False(lease.IsHeld);
        driver.RollBack();
        Assert.Equal(OutcomeKind.New, driver.Submit(History.Request("r", at: 1)).Kind);
    }

    [Fact]
    public void IdleConnections_ThatAreDroppedUnderSeveralHosts_FailNoCall()
    {
        using var proxy = new TcpProxy(stores.Server.Port);
        using var down = new DeadPort();
        using var driver = new Driver(Through($"127.0.0.1:{proxy.Port},{down.Address}", stores.Create(StoreKind.Postgres)));
        foreach (var (index, command) in History.Requests(3).Index())
        {
            driver.Submit(command);
            Assert.Equal(index + 1, driver.Journal.ReadPage(0, 10).Count);
            proxy.Cut();
        }
    }

    [Theory]
    [InlineData("pool_mode = transaction", "server_round_robin = 0")]
    [InlineData("pool_mode = transaction", "server_round_robin = 1")]
    [InlineData("pool_mode = transaction", "default_pool_size = 1")]
    [InlineData("pool_mode = statement", "server_round_robin = 0")]
    public async Task Pooler_ThatSharesConnectionsByTransaction_IsRefused(string mode, string setting)
    {
        var store = await stores.Server.CreateDatabaseAsync();
        await using var pooler = await PgBouncer.StartAsync(store, mode, setting);

        // The second start meets a pool that has idle connections.
        Assert.All([1, 2], _ => Assert.Contains(
            "pool_mode", Assert.Throws<JournalAccessException>(() => new Driver(pooler.UrlOf(store))).Message));
    }

    [Fact]
    public async Task Pooler_ThatKeepsSessions_Works()
    {
        var store = await stores.Server.CreateDatabaseAsync();
        await using var pooler = await PgBouncer.StartAsync(store, "pool_mode = session");
        using var driver = new Driver(pooler.UrlOf(store));
        using JournalLease first = driver.Journal.CreateLease(Wait.Deadline), second = driver.Journal.CreateLease(Wait.Deadline);

        driver.SubmitAll(History.Requests(3));

        Assert.Equal((3, true, false, true), (driver.Events().Count, first.TryAcquire(), second.TryAcquire(), first.Renew()));
    }

    private string Through(string hosts, string store) => store.Replace($"127.0.0.1:{stores.Server.Port}", hosts, StringComparison.Ordinal);
}
