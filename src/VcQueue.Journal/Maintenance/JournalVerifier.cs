namespace VcQueue.Journal;

/// <summary>What a check of a store found.</summary>
/// <param name="Sound">The substrates in which nothing is wrong.</param>
/// <param name="Damage">Each thing that is wrong, and where. Empty if the store is sound.</param>
public sealed record Verification(IReadOnlyList<SoundSubstrate> Sound, IReadOnlyList<string> Damage);

/// <summary>A substrate whose every kept event was read.</summary>
public sealed record SoundSubstrate(string Name, long Events, long LiveClusters, long RememberedIds);

/// <summary>Checks a store as it is at one moment, also beside a live worker, and changes nothing.</summary>
public static class JournalVerifier
{
    /// <summary>Checks the files, each row, and that the events, the snapshot and the ids agree.</summary>
    /// <param name="substrate">The one to check; all by default.</param>
    /// <param name="progress">Told each substrate's events checked so far, and their total.</param>
    public static Verification Verify(string store, string? substrate = null, Action<long, long>? progress = null)
    {
        List<SoundSubstrate> sound = [];
        List<string> damage = [];
        try
        {
            using var open = OpenStore.ForReading(store);
            open.Database.Read(() =>
            {
                open.Database.Allow(Database.LongWork);
                var heads = open.Select(substrate);
                damage.AddRange(open.Database.CheckFiles().Select(finding => $"The database's own check says: {finding}"));
                var verdicts = heads.Select(head => new SubstrateCheck(open.TablesOf(head), head, damage).Run(progress));
                sound.AddRange(verdicts.OfType<SoundSubstrate>());
                return heads;
            });
        }
        catch (JournalDamagedException fatal)
        {
            damage.Add(fatal.Damage);
        }

        return new Verification(sound, [.. damage.Distinct()]);
    }
}
