using VcQueue.Core;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class DamageTests(Stores stores)
{
    // The store holds 120 events, and a snapshot of the first 100.
    private static readonly (string Sql, string Named)[] FoundAtStart =
    [
        ("DELETE FROM vcqueue_entries WHERE last_sequence IN (110, 111)", "Events 110 to 111 are missing"),
        ("DELETE FROM vcqueue_entries WHERE last_sequence > 117", "Events 118 to 120 are missing"),
        ("UPDATE vcqueue_entries SET first_sequence = 104 WHERE last_sequence = 105", "events 104 to 105 has a bad checksum"),
        ("UPDATE vcqueue_entries SET last_sequence = 500 WHERE last_sequence = 5", "go on to event 500"),
        ("UPDATE vcqueue_substrates SET sequence = 119", "row of substrate 'default' has a bad checksum"),
        ("UPDATE vcqueue_substrates SET published = 120", "row of substrate 'default' has a bad checksum"),
        ("UPDATE vcqueue_substrates SET name = 'dafault'", "row of substrate 'dafault' has a bad checksum"),
        ("DELETE FROM vcqueue_substrates", "substrate number 1, whose row is gone"),
        ("DELETE FROM vcqueue_documents WHERE kind = 'options'", "options is missing"),
        ("DROP TABLE vcqueue_ids", "table vcqueue_ids is missing"),
        ("DELETE FROM vcqueue_format", "no valid format version"),
    ];

    [Theory, EachStore]
    public void ChangedOrMissingRows_StopAStartAndAreNamed_AndNothingIsCut(StoreKind kind)
    {
        foreach (var (sql, named) in FoundAtStart)
        {
            var store = Fill(kind);
            stores.Execute(store, sql);
            var entries = stores.Execute(store, "SELECT count(*) FROM vcqueue_entries");

            AssertNamed(store, named);
            Assert.Equal(entries, stores.Execute(store, "SELECT count(*) FROM vcqueue_entries"));
        }
    }

    [Theory, EachStore]
    public void FlippedBit_InAnyKindOfBody_StopsAStartAndIsNamed(StoreKind kind)
    {
        var store = Fill(kind);
        (string Table, string Row, string Named)[] bodies =
        [
            ("vcqueue_entries", "last_sequence = 110", "event 110"),
            ("vcqueue_documents", "kind = 'snapshot'", "snapshot"),
            ("vcqueue_documents", "kind = 'topology'", "topology"),
            ("vcqueue_documents", "kind = 'options'", "options"),
        ];
        foreach (var (table, row, named) in bodies)
        {
            stores.FlipBit(store, table, row);
            AssertNamed(store, $"{named} has a bad checksum");
            stores.FlipBit(store, table, row);
        }
    }

    [Theory, EachStore]
    public void Damage_BeforeTheSnapshot_IsListedByVerifyAndStopsWhateverReadsIt(StoreKind kind)
    {
        var store = Fill(kind);
        stores.FlipBit(store, "vcqueue_entries", "last_sequence = 7");
        stores.Execute(store, "DELETE FROM vcqueue_entries WHERE last_sequence = 20");

        Assert.Equal(
            ["Substrate 'default': The entry of event 7 has a bad checksum.", "Substrate 'default': Event 20 is missing."],
            JournalVerifier.Verify(store).Damage);
        List<RecordedEvent> exported = [];
        Assert.Throws<JournalDamagedException>(() => exported.AddRange(JournalReader.ReadEvents(store)));
        Assert.Equal(6, exported.Count);
        Assert.Equal(100, JournalReader.ReadEvents(store, after: 20).Count());

        using var driver = new Driver(store);
        Assert.Throws<JournalDamagedException>(() => driver.Submit(History.Request("r7", at: 200)));
        Assert.Throws<JournalDamagedException>(() => driver.Submit(History.Request("r20", at: 200)));
    }

    [Theory, EachStore]
    public void RememberedIds_ThatAreLostOrChanged_AreNamed(StoreKind kind)
    {
        var store = stores.Fill(kind, [.. History.Requests(3), History.Request("huge", at: 4) with { Compute = 999 }]);
        stores.Execute(store, "DELETE FROM vcqueue_ids WHERE sequence = 4");
        Assert.Contains("'r:huge' of event 4 is not remembered", Assert.Single(JournalVerifier.Verify(store).Damage));

        stores.Execute(store, "UPDATE vcqueue_ids SET forget_at = 1 WHERE sequence = 2");
        Assert.Contains("'r:r2' has a bad checksum", Assert.Single(JournalVerifier.Verify(store).Damage));
        using var driver = new Driver(store);
        Assert.Throws<JournalDamagedException>(() => driver.Submit(History.Request("r2", at: 200)));
    }

    [Theory, EachStore]
    public void Snapshot_ThatIsIntactButUntrue_IsFoundAndCanBeRebuilt(StoreKind kind)
    {
        var store = Fill(kind);
        using (var open = OpenStore.ForWriting(store, create: false))
        {
            open.Database.Write(() =>
            {
                var tables = open.TablesOf(open.SelectOne(null));
                var snapshot = tables.Read(Documents.Snapshot);
                tables.Put(Documents.Snapshot, snapshot with { Clusters = snapshot.Clusters[1..] });
                return snapshot;
            });
        }

        Assert.Contains("snapshot of event 100 is not what the events add up to", Assert.Single(JournalVerifier.Verify(store).Damage));
        stores.FlipBit(store, "vcqueue_documents", "kind = 'snapshot'");
        JournalEditor.RebuildSnapshot(store, null);

        Assert.Empty(JournalVerifier.Verify(store).Damage);
        using var driver = new Driver(store);
        Assert.Equal(OutcomeKind.Repeat, driver.Submit(History.Request("r1", at: 200)).Kind);
        Assert.NotNull(driver.Engine.FindCluster("r1"));
    }

    private static void AssertNamed(string store, string named)
    {
        Assert.Contains(named, Assert.Throws<JournalDamagedException>(() => new Driver(store)).Message);
        Assert.Contains(JournalVerifier.Verify(store).Damage, finding => finding.Contains(named, StringComparison.Ordinal));
    }

    private string Fill(StoreKind kind) => stores.Fill(kind, History.Requests(120), snapshotEvery: 100);
}
