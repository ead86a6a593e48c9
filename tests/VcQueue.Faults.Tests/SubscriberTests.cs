using System.Text;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Testing;

namespace VcQueue.Faults.Tests;

/// <summary>Every fault test rests on this comparison, so it must be able to fail.</summary>
public sealed class SubscriberTests
{
    private static readonly Script Played = Script.Random(2000);

    [Fact]
    public void Scripts_HaveEveryKindOfEventAndTrouble() => Assert.All([Script.Random(5000), Script.RandomOnPod(5000)], script =>
    {
        var text = string.Concat(script.Events.Concat(script.Messages).Select(body => Encoding.UTF8.GetString(body)));
        var types = MessageKinds.Events.Where(kind => kind.IsPublished).Select(kind => kind.Name);

        Assert.Empty(types.Concat(["adopt", "nodeIds", "priced-out", "over-quota", "malformed", "conflict"])
            .Where(kind => !text.Contains($"\"{kind}\"", StringComparison.Ordinal)).ToList());
        Assert.Contains(script.Invalid, message => message.Length == 0);
    });

    [Fact]
    public void Books_AgainstAnEngineThatHoldsOtherLoad_Differ()
    {
        var (engine, books) = (new Engine(TopologyGenerators.GpuPod(1, 2, 2, null, null), new EngineOptions()), new Bookkeeper());
        var request = new RequestCluster("r", 1, 1, 1, 1) { Resources = new Dictionary<string, long> { ["gpu"] = 500 } };

        books.Read((Accepted)engine.Apply(request, 0).Entry.Answer with { Resources = new Dictionary<string, long> { ["gpu"] = 400 } });

        Assert.Contains("gpu 0 of", Assert.Throws<InvalidDataException>(() => books.RequireSameLoad(engine)).Message);
    }

    [Fact]
    public async Task Repeats_ArePassedOver() => Assert.Equal(4, await SeenAfterAsync(Numbered(1, 2, 3, 2, 3, 4, 1)));

    [Fact]
    public async Task AGapASwapOrAChangedRepeat_IsAFault()
    {
        await Assert.ThrowsAsync<InvalidDataException>(() => SeenAfterAsync(Numbered(1, 3)));
        await Assert.ThrowsAsync<InvalidDataException>(() => SeenAfterAsync(Numbered(1, 3, 2, 3)));
        await Assert.ThrowsAsync<InvalidDataException>(() => SeenAfterAsync([.. Numbered(1, 2), Script.Random(9, seed: 2).Events[0]]));
    }

    private static IEnumerable<byte[]> Numbered(params int[] sequences) => sequences.Select(sequence => Played.Events[sequence - 1]);

    private static async Task<long> SeenAfterAsync(IEnumerable<byte[]> events)
    {
        await using var subscriber = new Subscriber(Played.Events);
        foreach (var body in events)
        {
            subscriber.Receive(body);
        }

        return subscriber.Seen;
    }
}
