using Npgsql;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class PostgresStoreTests(Stores stores)
{
    [Fact]
    public async Task Workers_ThatStartTogetherOnAnEmptyDatabase_EachKeepTheirOwnSubstrate()
    {
        var store = await stores.Server.CreateDatabaseAsync();

        await Task.WhenAll(Enumerable.Range(1, 6).Select(number => Task.Factory.StartNew(
            () =>
            {
                using var driver = new Driver(store, substrate: $"s{number}");
                driver.SubmitAll(History.Requests(10 * number), batchSize: 5);
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default)));

        Assert.Equal(
            [10L, 20, 30, 40, 50, 60], JournalVerifier.Verify(store).Sound.OrderBy(found => found.Name).Select(found => found.Events));
    }

    [Fact]
    public async Task Claim_WhileAPausedWriterHoldsTheHead_EndsThatTransaction()
    {
        var store = stores.Fill(StoreKind.Postgres, History.Requests(3));
        await using var paused = stores.Server.Connect(store);
        await using var transaction = await paused.BeginTransactionAsync();
        await using var hold = new NpgsqlCommand("SELECT id FROM vcqueue_substrates FOR UPDATE", paused);
        await hold.ExecuteNonQueryAsync();

        using var successor = new Driver(store);

        Assert.Equal(OutcomeKind.New, successor.Submit(History.Request("r4", at: 4)).Kind);
        await Assert.ThrowsAnyAsync<NpgsqlException>(() => transaction.CommitAsync());
    }

    [Fact]
    public async Task Server_ThatCrashes_IsUnavailableAndThenHasEveryCommit()
    {
        await using var server = await Postgres.StartUnsyncedAsync();
        var store = await server.CreateDatabaseAsync();

        // Were the journal to go along with this setting, its last commits would still be in the server's memory.
        await server.AdministerAsync($"ALTER DATABASE {new Uri(store).AbsolutePath[1..]} SET synchronous_commit = off");
        using var driver = new Driver(store);
        driver.SubmitAll(History.Requests(20), batchSize: 1);
        var batch = driver.Decide(History.Requests(5, first: 21));

        await server.CrashAsync();

        AssertFails<JournalUnavailableException>(() => driver.Writer.Commit(batch));
        AssertFails<JournalUnavailableException>(driver.Writer.EnsureClaim);
        AssertFails<JournalUnavailableException>(() => new Driver(store).Dispose());
        await server.RestartAsync();
        driver.Writer.Commit(batch);
        Assert.Equal(History.EventsOf(History.Requests(25)), driver.Events());
    }

    [Fact]
    public async Task Commands_OnASubstrateThatThePlannerTakesForEmpty_ReadOnlyTheirOwnRows()
    {
        var store = stores.Fill(StoreKind.Postgres, History.Requests(300));
        stores.Execute(store, "ALTER TABLE vcqueue_ids SET (autovacuum_enabled = off); ANALYZE vcqueue_ids, vcqueue_entries");
        Command[] commands = [.. Enumerable.Range(0, 3000).Select(at => History.Request($"r{at - (at % 2)}", at, duration: 1.5))];
        using (var driver = new Driver(store, substrate: "new") { Retention = TimeSpan.FromSeconds(2000) })
        {
            driver.SubmitAll(commands);
        }

        // A session reports its counts as it ends. Scanning for each batch would read some 100,000 rows.
        const string Others = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'vcqueue' AND datname = current_database()";
        await Wait.UntilAsync(() => stores.Execute(store, Others) is 0L, "the sessions to end");
        var read = stores.Execute(
            store, "SELECT sum(seq_tup_read + idx_tup_fetch)::bigint FROM pg_stat_user_tables WHERE schemaname = current_schema()");
        Assert.InRange((long)read!, 1, 5 * commands.Length);
    }

    [Fact]
    public async Task Url_WithAWrongPasswordDatabaseOrTls_IsRefusedWithoutThePassword()
    {
        var store = await stores.Server.CreateDatabaseAsync();

        Assert.Contains("authentication failed", Refusal(store.Replace("@", "x@", StringComparison.Ordinal)));
        Assert.Contains("does not exist", Refusal(store + "_none"));
        Assert.Contains("SSL", Refusal(store + "?sslmode=verify-full"));
        Assert.Contains("no schema", Refusal(store + "?search_path=nowhere"));
        Assert.Contains("no worker has run", AssertFails<JournalAccessException>(() => JournalReader.List(store)));

        static string Refusal(string url) => AssertFails<JournalAccessException>(() => new Driver(url).Dispose());
    }

    [Fact]
    public void Url_WithSeveralHosts_WaitsForOneAndFindsIt()
    {
        var (store, down) = (stores.Create(StoreKind.Postgres), $"127.0.0.1:{Ports.Free()}");

        AssertFails<JournalUnavailableException>(
            () => JournalReader.List($"postgres://u:{Postgres.Password}@{down},127.0.0.1:{Ports.Free()}/d"));
        using var driver = new Driver(store.Replace("@", $"@{down},", StringComparison.Ordinal));

        Assert.Equal(OutcomeKind.New, driver.Submit(History.Request("r", at: 1)).Kind);
    }

    private static string AssertFails<T>(Action action)
        where T : JournalException
    {
        var fault = Assert.Throws<T>(action);
        Assert.DoesNotContain(Postgres.Password, fault.ToString());
        return fault.Message;
    }
}
