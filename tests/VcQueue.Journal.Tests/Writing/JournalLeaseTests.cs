using VcQueue.Testing;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class JournalLeaseTests(Stores stores)
{
    [Fact]
    public async Task Lease_HasOneHolderToASubstrate_UntilItIsReleased()
    {
        var store = stores.Create(StoreKind.Postgres);
        using Driver east = new(store, substrate: "east"), west = new(store, substrate: "west");
        using JournalLease first = LeaseOf(east), second = LeaseOf(east), neighbour = LeaseOf(west);

        Assert.Equal((true, false, true), (first.TryAcquire(), second.TryAcquire(), neighbour.TryAcquire()));
        Assert.Equal((true, false), (first.Renew(), second.Renew()));
        first.Release();

        await Wait.UntilAsync(second.TryAcquire, "the lease");
        Assert.False(first.Renew());

        static JournalLease LeaseOf(Driver driver) => driver.Journal.CreateLease(TimeSpan.FromHours(1));
    }

    [Fact]
    public async Task Lease_OfAHolderThatFallsSilent_PassesOnAndItsHolderLearnsOfIt()
    {
        using var driver = new Driver(stores.Create(StoreKind.Postgres));
        using var silent = driver.Journal.CreateLease(TimeSpan.FromMilliseconds(500));
        using var next = driver.Journal.CreateLease(TimeSpan.FromHours(1));
        Assert.True(silent.TryAcquire());

        await Wait.UntilAsync(next.TryAcquire, "the lease");

        Assert.False(silent.Renew());
    }

    [Fact]
    public async Task Lease_ThatRenewsItself_OutlastsItsTimeoutWhileItsHolderIsBusy_AndNoLonger()
    {
        var renewals = 0;
        using var driver = new Driver(stores.Create(StoreKind.Postgres));

        // Five renewals make one timeout.
        using var busy = driver.Journal.CreateLease(TimeSpan.FromSeconds(2.5), keepWhile: () => Interlocked.Increment(ref renewals) <= 6);
        using var next = driver.Journal.CreateLease(TimeSpan.FromHours(1));
        Assert.True(busy.TryAcquire());

        await Wait.UntilAsync(next.TryAcquire, "the lease");

        Assert.InRange(Volatile.Read(ref renewals), 7, int.MaxValue);
        Assert.False(busy.Renew() || busy.IsHeld);
    }
}
