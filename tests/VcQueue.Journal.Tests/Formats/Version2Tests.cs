using System.Text;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal.Tests;

/// <summary>The same as <see cref="Version1Tests"/>, for format 2. Once that is released, its files are never made again.</summary>
/// <remarks>
/// Both substrates ran the commands on <see cref="Site.Topology"/>. 'ecmp' changed to that routing halfway, and has a second
/// generation. 'path' had a retention, and has dropped its first events.
/// </remarks>
[Collection(nameof(Stores))]
public sealed class Version2Tests(Stores stores)
{
    [Theory, EachStore]
    public async Task Store_OfFormat2_OpensWholeAndGoesOn(StoreKind kind)
    {
        var store = stores.Released(kind, "Version2");

        Assert.Equal(["path", "ecmp"], JournalVerifier.Verify(store).Sound.Select(sound => sound.Name));
        foreach (var summary in JournalReader.List(store))
        {
            var events = await File.ReadAllLinesAsync(Stores.SamplePath("Version2", $"{summary.Name}.events.jsonl"));
            var setup = new SubstrateSetup(Site.Topology, summary.Options);
            using var driver = new Driver(SubstrateJournal.Open(store, summary.Name, setup, new JournalOptions(), warn: null));
            Assert.Equal((summary.Name == "ecmp", summary.Name == "path"), (summary.Options.Routing == Routing.Ecmp, summary.Dropped > 0));
            Assert.Equal(events[(int)summary.Dropped..], driver.Journal.ReadEvents(summary.Dropped, events.Length).Select(Driver.TextOf));

            foreach (var line in await File.ReadAllLinesAsync(Stores.SamplePath("Version2", "commands.jsonl")))
            {
                var outcome = driver.Submit(CommandJson.Read(Encoding.UTF8.GetBytes(line)));
                Assert.Equal(OutcomeKind.Repeat, outcome.Kind);
                Assert.StartsWith("caller ", outcome.Entry.Caller);
                Assert.All(outcome.Entry.Events, recorded => Assert.Equal(events[recorded.Sequence - 1], Driver.TextOf(recorded)));
            }

            var live = driver.Engine.Snapshot().Clusters[0].Accepted.RequestId;
            Assert.IsType<Released>(driver.Submit(new ReleaseCluster(live)).Entry.Answer);
        }

        Assert.Empty(JournalVerifier.Verify(store).Damage);
    }
}
