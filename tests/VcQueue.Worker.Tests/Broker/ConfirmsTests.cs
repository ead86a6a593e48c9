namespace VcQueue.Worker.Tests;

public sealed class ConfirmsTests
{
    [Fact]
    public async Task WhenAllTaken_ConfirmsInAnyOrder_CompletesExactlyWhenEveryEarlierOneIs()
    {
        var random = new Random(1);
        for (var round = 0; round < 300; round++)
        {
            var confirms = new Confirms();
            var waits = new Task[12];
            for (var index = 0; index < waits.Length; index++)
            {
                confirms.Expect();
                waits[index] = confirms.WhenAllTaken();
            }

            for (var open = Enumerable.Range(1, waits.Length).ToList(); open.Count > 0;)
            {
                var (tag, multiple) = (open[random.Next(open.Count)], random.Next(5) == 0);
                await confirms.Settle((ulong)tag, multiple, isTaken: true);
                open.RemoveAll(each => each == tag || (multiple && each < tag));

                Assert.All(waits, (wait, index) => Assert.Equal(open.All(each => each > index + 1), wait.IsCompletedSuccessfully));
            }
        }
    }

    [Fact]
    public async Task WhenAllTaken_AfterANack_FailsUnlessThatWasAReply()
    {
        var confirms = new Confirms();
        confirms.Expect(isOptional: true);
        var reply = confirms.WhenAllTaken();
        confirms.Expect();
        var published = confirms.WhenAllTaken();

        await confirms.Settle(1, multiple: false, isTaken: false);
        await confirms.Settle(2, multiple: false, isTaken: false);

        Assert.True(reply.IsCompletedSuccessfully);
        await Assert.ThrowsAsync<IOException>(() => published);
        await Assert.ThrowsAsync<IOException>(confirms.WhenAllTaken);
    }
}
