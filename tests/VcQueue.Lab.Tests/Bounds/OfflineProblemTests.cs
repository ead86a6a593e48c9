namespace VcQueue.Lab.Tests;

public sealed class OfflineProblemTests
{
    private static readonly Topology Pair = new([new Node("a", 4), new Node("b", 4)], [new Link("l", "a", "b", 2)]);

    [Fact]
    public void Of_ExpiriesReleasesAndRepeats_GivesTheStaysThatAnEngineWouldSee()
    {
        Command[] commands =
        [
            new ReleaseCluster("stays"),
            new RequestCluster("stays", 1, 1, 1, 1),
            new RequestCluster("expires", 1, 1, 1, 1, DurationSeconds: 5) { At = 1 },
            new QuoteCluster("quote", 1, 1, 1, 1),
            new RequestCluster("released", 1, 1, 1, 1) { At = 6 },
            new RequestCluster("expires", 1, 1, 1, 99),
            new ReleaseCluster("released"),
            new RequestCluster("last", 1, 1, 1, 1, DurationSeconds: 1) { At = 2 },
        ];

        var problem = OfflineProblem.Of(Pair, commands);

        Assert.Equal(
            [("stays", 0, 3), ("expires", 0, 1), ("released", 1, 2), ("last", 2, 3)],
            problem.Requests.Select(request => (request.Id, request.From, request.Until)));
    }

    [Fact]
    public void Of_AnIdThatComesAgainAfterItsRetention_IsRefused()
    {
        var request = new RequestCluster("r", 1, 1, 1, 1, DurationSeconds: 1);

        var refusal = Assert.Throws<UnboundableException>(() => OfflineProblem.Of(Pair, [request, request with { At = 1e7 }]));

        Assert.Contains("'r'", refusal.Message);
    }

    [Theory]
    [InlineData(3, 1, 2, "l", "'a' is over its capacity")]
    [InlineData(1, 3, 2, "l", "'l' is over its capacity")]
    [InlineData(1, 1, 3, "l", "wrong number of VMs")]
    [InlineData(1, 1, 2, null, "does not end at its switch")]
    public void Verify_AnInfeasibleSchedule_NamesTheFault(long compute, long bandwidth, int vms, string? link, string fault)
    {
        var embedding = new Embedding("b", [new Placement("a", 2, link is null ? [] : [link])], []);
        var request = new OfflineRequest("r", new Shape(vms, bandwidth, compute), 1, 0, 1);
        var schedule = new Schedule([new Booking(request, embedding, Footprint.Of(Pair, embedding, compute))]);

        Assert.Contains(fault, Assert.Throws<InvalidDataException>(() => schedule.Verify(Pair)).Message);
    }
}
