namespace VcQueue.Worker.Tests;

public sealed class ConfirmsTests
{
    [Fact]
    public async Task WhenAllSettled_ConfirmsInAnyOrder_CompletesExactlyWhenEveryEarlierOneIs()
    {
        var random = new Random(1);
        for (var round = 0; round < 300; round++)
        {
            var confirms = new Confirms();
            var waits = new Task[12];
            for (var index = 0; index < waits.Length; index++)
            {
                confirms.Expect();
                waits[index] = confirms.WhenAllSettled();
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
    public async Task WhenAllSettled_AfterNacks_Completes_AndEachIsCountedOnce()
    {
        var nacked = 0;
        var confirms = new Confirms(count => nacked += count);
        Enumerable.Range(0, 5).ToList().ForEach(_ => confirms.Expect());
        var published = confirms.WhenAllSettled();

        await confirms.Settle(3, multiple: false, isTaken: true);
        await confirms.Settle(5, multiple: false, isTaken: false);
        await confirms.Settle(4, multiple: true, isTaken: false);

        Assert.True(published.IsCompletedSuccessfully);
        Assert.Equal(4, nacked);
    }
}
