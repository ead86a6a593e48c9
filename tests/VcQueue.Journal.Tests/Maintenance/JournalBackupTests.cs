namespace VcQueue.Journal.Tests;

[Collection(nameof(Stores))]
public sealed class JournalBackupTests(Stores stores)
{
    [Theory]
    [InlineData(StoreKind.Sqlite, StoreKind.Sqlite)]
    [InlineData(StoreKind.Sqlite, StoreKind.Postgres)]
    [InlineData(StoreKind.Postgres, StoreKind.Sqlite)]
    [InlineData(StoreKind.Postgres, StoreKind.Postgres)]
    public void Backup_BesideAWriter_RestoresToOneMomentFromWhichTheRunGoesOn(StoreKind from, StoreKind to)
    {
        var (store, target, file, commands) = (stores.Create(from), stores.Create(to), stores.NewPath(), History.Mixed(400));
        using (var driver = new Driver(store, snapshotEvery: 150))
        {
            driver.SubmitAll(commands[..200]);
            driver.Writer.NotePublished(17);
            driver.Writer.SavePublished();

            // The writer commits between the copy of the entries and that of the ids.
            JournalBackup.Backup(store, file, progress: (_, _) => driver.SubmitAll(commands[200..300]));
        }

        new Driver(target, substrate: "neighbour").Dispose();
        JournalBackup.Restore(file, target);

        Assert.Equal([file], Directory.GetFiles(Path.GetDirectoryName(file)!, Path.GetFileName(file) + "*"));
        using var restored = new Driver(target);
        Assert.Equal(17, restored.Writer.Published);
        Assert.Equal(History.EventsOf(commands[..200]), restored.Events());
        restored.SubmitAll(commands[200..]);
        Assert.Equal(History.EventsOf(commands), restored.Events());
        Assert.Empty(JournalVerifier.Verify(target).Damage);
    }

    [Theory, EachStore]
    public void BackupAndRestore_OntoWhatExists_OverwriteNothing(StoreKind kind)
    {
        var (store, file) = (stores.Create(kind), stores.NewPath());
        new Driver(store, substrate: "first").Dispose();
        new Driver(store).Dispose();
        JournalBackup.Backup(store, file);
        var target = stores.Fill(kind, History.Requests(5));

        Assert.Contains("exists already", Assert.Throws<JournalAccessException>(() => JournalBackup.Backup(target, file)).Message);
        Assert.Contains("'default' already", Assert.Throws<JournalAccessException>(() => JournalBackup.Restore(file, target)).Message);
        Assert.Equal(5, Assert.Single(JournalReader.List(target)).Position.Sequence);
        Assert.Equal("first", Assert.Single(JournalBackup.Restore(file, target, "first")).Name);
    }

    [Theory, EachStore]
    public void Damage_IsNeverCopied(StoreKind kind)
    {
        var (store, good, bad) = (stores.Fill(kind, History.Requests(5)), stores.NewPath(), stores.NewPath());
        JournalBackup.Backup(store, good);
        stores.FlipBit(store, "vcqueue_entries", "last_sequence = 2");
        stores.FlipBit(good, "vcqueue_entries", "last_sequence = 2");
        var target = stores.Create(kind);

        Assert.Throws<JournalDamagedException>(() => JournalBackup.Backup(store, bad));
        Assert.Contains(good, Assert.Throws<JournalDamagedException>(() => JournalBackup.Restore(good, target)).Message);

        Assert.Empty(Directory.GetFiles(Path.GetDirectoryName(bad)!, Path.GetFileName(bad) + "*"));
        Assert.Throws<JournalAccessException>(() => JournalReader.List(target));
    }
}
