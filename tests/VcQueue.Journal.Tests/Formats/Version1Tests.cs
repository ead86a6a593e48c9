using System.Text;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal.Tests;

/// <summary>
/// Holds every release to the stores that users have. The files in Version1 were written by release 1.0.0 and are never
/// made again: if one of these tests fails, the change needs a new format version and a migration.
/// </summary>
/// <remarks>
/// The store has two substrates, each named for an algorithm. Each ran the commands on <c>fat-tree:4</c>: the first half under
/// <c>covce</c>, and the rest under its own algorithm, with a snapshot on the way and entries after it.
/// </remarks>
[Collection(nameof(Stores))]
public sealed class Version1Tests(Stores stores)
{
    private static readonly string[] Substrates = ["gvop", "adaptive"];

    [Theory, EachStore]
    public async Task Store_OfTheFirstRelease_OpensWholeAndGoesOn(StoreKind kind)
    {
        var store = stores.Released(kind);
        var verdict = JournalVerifier.Verify(store);
        Assert.Empty(verdict.Damage);
        Assert.Equal(Substrates, verdict.Sound.Select(sound => sound.Name));
        foreach (var sound in verdict.Sound)
        {
            var events = await File.ReadAllLinesAsync(PathOf($"{sound.Name}.events.jsonl"));
            var options = new EngineOptions { Algorithm = Algorithm.Find(sound.Name)!, MaxBenefit = 400, Horizon = 1000 };
            using var driver = new Driver(store, options, sound.Name);
            Assert.Equal(events, driver.Events());
            Assert.Equal(20, driver.Writer.Published);
            Assert.Equal(sound.LiveClusters, driver.Engine.Snapshot().Clusters.Count);

            foreach (var line in await File.ReadAllLinesAsync(PathOf("commands.jsonl")))
            {
                var outcome = driver.Submit(CommandJson.Read(Encoding.UTF8.GetBytes(line)));
                Assert.Equal(OutcomeKind.Repeat, outcome.Kind);
                Assert.All(outcome.Entry.Events, recorded => Assert.Equal(events[recorded.Sequence - 1], Driver.TextOf(recorded)));
            }

            Assert.IsType<Released>(driver.Submit(new ReleaseCluster("moved")).Entry.Events[0]);
        }

        Assert.Empty(JournalVerifier.Verify(store).Damage);
    }

    [Fact]
    public void Checksum_OfTheUsualCheckText_IsThatOfCrc32C() => Assert.Equal(0xE3069283, Checksum.Of("123456789"u8));

    private static string PathOf(string file) => Stores.SamplePath("Version1", file);
}
