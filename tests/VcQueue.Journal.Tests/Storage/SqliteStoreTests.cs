using VcQueue.Testing;

namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class SqliteStoreTests(Stores stores)
{
    [Fact]
    public void SecondWriter_UnderAnyName_IsRefusedUntilTheFirstHasGone()
    {
        var (store, link) = (stores.NewPath(), stores.NewPath());
        using (new Driver(store))
        {
            File.CreateSymbolicLink(link, store);
            Assert.Contains("in use by another process", Assert.Throws<JournalLockedException>(() => new Driver(store)).Message);
            Assert.Throws<JournalLockedException>(() => new Driver(link, substrate: "other"));
            Assert.Throws<JournalLockedException>(() => JournalEditor.SetOptions(store, null, new()));
        }

        using var second = new Driver(link);
        Assert.Equal(2, second.Writer.Epoch);
    }

    [Fact]
    public async Task File_CutAtAnyLength_IsDamagedAndLeftAsItIs()
    {
        var store = stores.Fill(StoreKind.Sqlite, History.Requests(300));
        var whole = await File.ReadAllBytesAsync(store);
        foreach (var length in new[] { whole.Length - 1, whole.Length - 512, whole.Length - 4096, whole.Length / 2, 4096, 100, 0 })
        {
            await File.WriteAllBytesAsync(store, whole[..length]);

            Assert.Throws<JournalDamagedException>(() => new Driver(store));
            Assert.NotEmpty(JournalVerifier.Verify(store).Damage);
            Assert.Equal(whole[..length], await File.ReadAllBytesAsync(store));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.9)]
    public void WriteAheadLog_CutAfterACrash_IsDamageAndNotAnEarlierStore(double kept)
    {
        var crashed = Crashed();
        using (var log = File.OpenWrite(crashed + "-wal"))
        {
            log.SetLength((long)(log.Length * kept));
        }

        Assert.Contains("had reached event 200", Assert.Throws<JournalDamagedException>(() => new Driver(crashed)).Message);
        Assert.Contains("had reached event 200", Assert.Single(JournalVerifier.Verify(crashed).Damage));
        Assert.Throws<JournalDamagedException>(() => JournalReader.ReadEvents(crashed).ToList());

        File.Delete(crashed + "-head");
        using var onPurpose = new Driver(crashed);
        Assert.InRange(onPurpose.Engine.Sequence, 0, 199);
    }

    [Fact]
    public async Task File_WithAnyByteFlipped_IsReportedOrHoldsAllItDid()
    {
        var commands = History.Mixed(60);
        var store = stores.Fill(StoreKind.Sqlite, commands, snapshotEvery: 40);
        var (whole, expected, random) = (await File.ReadAllBytesAsync(store), History.EventsOf(commands), new Random(1));
        var sound = JournalVerifier.Verify(store).Sound;
        var reported = 0;
        for (var trial = 0; trial < 300; trial++)
        {
            // Half of the flips hit the start of a page, where SQLite keeps its own structure.
            var (bytes, at) = (whole.ToArray(), random.Next(whole.Length));
            bytes[trial % 2 == 0 ? at : at - (at % 4096) + random.Next(at < 4096 ? 120 : 24)] ^= (byte)(1 << random.Next(8));
            var copy = stores.NewPath();
            await File.WriteAllBytesAsync(copy, bytes);

            if (JournalVerifier.Verify(copy) is { Damage: [] } verdict)
            {
                Assert.Equal(sound, verdict.Sound);
                Assert.Equal(expected, JournalReader.ReadEvents(copy).Select(Driver.TextOf));
            }
            else
            {
                reported++;
            }
        }

        Assert.InRange(reported, 100, 300);
    }

    [Fact]
    public void File_AfterACrash_IsDamagedIfEmptiedAndStartsAnewIfDeleted()
    {
        var crashed = Crashed();
        File.WriteAllBytes(crashed, []);
        Assert.Throws<JournalDamagedException>(() => new Driver(crashed));
        Assert.NotEqual(0, new FileInfo(crashed + "-wal").Length);

        File.Delete(crashed);
        using var driver = new Driver(crashed);

        Assert.Equal(0, driver.Engine.Sequence);
    }

    [Fact]
    public void Path_WithNewDirectoriesAndOddCharacters_Works()
    {
        using var directory = new TempDirectory();
        var store = directory.File("new/deep/a;b=c 'é'?#.db");

        new Driver(store).Dispose();

        Assert.Single(JournalVerifier.Verify(store).Sound);
    }

    [Fact]
    public void Path_OfSomethingElse_IsRefusedAndLeftAsItIs()
    {
        var (other, text, missing) = (stores.NewPath(), stores.NewPath(), stores.NewPath());
        stores.Execute(other, "CREATE TABLE customers (name TEXT)");
        File.WriteAllText(text, new string('x', 4096));
        var before = File.ReadAllBytes(other);

        Assert.Contains("no journal", Assert.Throws<JournalAccessException>(() => new Driver(other)).Message);
        Assert.Contains("not a database", Assert.Throws<JournalDamagedException>(() => new Driver(text)).Message);
        Assert.Contains("is a directory", Assert.Throws<JournalAccessException>(() => new Driver(Path.GetDirectoryName(text)!)).Message);
        Assert.Contains("no journal at", Assert.Throws<JournalAccessException>(() => JournalReader.List(missing)).Message);
        Assert.Equal(before, File.ReadAllBytes(other));
        Assert.Equal(new string('x', 4096), File.ReadAllText(text));
        Assert.False(File.Exists(missing));
    }

    // The files as a kill would leave them: 200 events, all still in the write-ahead log.
    private string Crashed()
    {
        var (store, crashed) = (stores.NewPath(), stores.NewPath());
        new Driver(store).Dispose();
        using var driver = new Driver(store);
        driver.SubmitAll(History.Requests(200), batchSize: 10);
        Array.ForEach(["", "-wal", "-head"], suffix => File.Copy(store + suffix, crashed + suffix));
        return crashed;
    }
}
