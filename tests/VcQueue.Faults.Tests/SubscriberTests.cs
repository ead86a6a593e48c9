using System.Text;

namespace VcQueue.Faults.Tests;

/// <summary>Every fault test rests on this comparison, so it must be able to fail.</summary>
public sealed class SubscriberTests
{
    private static readonly Script Played = Script.Random(2000);

    [Fact]
    public void Script_HasEveryKindOfTrouble()
    {
        var text = string.Concat(Played.Events.Select(body => Encoding.UTF8.GetString(body)));

        Assert.All(["accepted", "priced-out", "released", "moved", "malformed", "conflict"], kind => Assert.Contains($"\"{kind}\"", text));
        Assert.Contains(Played.Invalid, message => message.Length == 0);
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
