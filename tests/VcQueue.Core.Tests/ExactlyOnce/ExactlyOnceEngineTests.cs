using VcQueue.Contracts;
using static VcQueue.Core.Tests.Scenario;

namespace VcQueue.Core.Tests;

public class ExactlyOnceEngineTests
{
    private static readonly RequestCluster Small = new("a", 1, 1, 5, 10);

    private readonly ExactlyOnceEngine _engine = Start(Star(20), TimeSpan.FromSeconds(100));

    [Fact]
    public void Redelivery_OfAnyRunOfRecentCommands_ChangesNothing() => Seeds.ForEach(20, random =>
    {
        var topology = Datacenter(random);
        var (once, often) = (Start(topology, TimeSpan.FromDays(1)), Start(topology, TimeSpan.FromDays(1)));
        List<Command> sent = [];
        for (var index = 0; index < 200; index++)
        {
            sent.Add(Anything(random, once.Engine.Topology, index));
            Assert.Equal(once.Apply(sent[^1], index).Json(), often.Apply(sent[^1], index).Json());
            foreach (var command in sent.TakeLast(random.Next(30)))
            {
                Assert.Equal(OutcomeKind.Repeat, often.Apply(command, index, redelivered: true).Kind);
            }
        }
    });

    [Fact]
    public void Repeat_OfARejectedRequest_GetsTheRejectionThoughThereIsRoomNow()
    {
        _engine.Apply(Small with { RequestId = "full", Compute = 20 }, 0);
        var first = _engine.Apply(Small with { At = 1 }, 1);
        _engine.Apply(new ReleaseCluster("full"), 2);

        var second = _engine.Apply(Small with { At = 3 }, 3);

        Assert.IsType<Rejected>(first.Entry.Events[0]);
        Assert.Equal((OutcomeKind.Repeat, first.Entry), (second.Kind, second.Entry));
    }

    [Fact]
    public void SameId_WithOtherContent_IsAConflictThatNamesTheFieldAndIsItselfRepeatable()
    {
        _engine.Apply(Small, 0);
        _engine.Apply(new Drain("c", Node: "h0"), 0);

        var conflict = _engine.Apply(Small with { Compute = 6 }, 0).Entry;

        Assert.Equal(
            new Refused(3, RefusalReason.Conflict, "The id 'a' was used before with other content: 'compute' was 5 and is now 6.", "a"),
            conflict.Events[0]);
        Assert.Same(conflict, _engine.Apply(Small with { Compute = 6 }, 0).Entry);
        Assert.Contains("'type' was drain and is now fail", _engine.Apply(new Fail("c", Node: "h0"), 0).Json(), StringComparison.Ordinal);
        Assert.IsType<Accepted>(_engine.Apply(Small, 0).Entry.Events[0]);
    }

    [Fact]
    public void Extend_ReadTwice_IsARepeatAndNoConflict()
    {
        static Extend NewServer() => new("e", [new Node("h1", 20)], []);
        _engine.Apply(NewServer(), 0);

        Assert.Equal(OutcomeKind.Repeat, _engine.Apply(NewServer(), 0).Kind);
    }

    [Fact]
    public void EarlyRelease_FreesNothingWhenRedeliveredAndWorksWhenSentAnew()
    {
        var early = _engine.Apply(new ReleaseCluster("a"), 0).Entry;
        _engine.Apply(Small, 0);

        Assert.Same(early, _engine.Apply(new ReleaseCluster("a"), 0, redelivered: true).Entry);
        Assert.Equal(new Released(3, "a", ReleaseCause.Requested), _engine.Apply(new ReleaseCluster("a"), 0).Entry.Events[0]);
        Assert.Equal(OutcomeKind.Repeat, _engine.Apply(new ReleaseCluster("a"), 0).Kind);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Id_IsRememberedWhileItsClusterLivesAndForTheRetentionAfter(bool expires)
    {
        var request = Small with { DurationSeconds = expires ? 5000 : null };
        _engine.Apply(request, 0);
        Assert.Equal(OutcomeKind.Repeat, _engine.Apply(request, 4999).Kind);

        _engine.Apply(new ReleaseCluster(expires ? "other" : "a"), 5000);

        Assert.Equal(OutcomeKind.Repeat, _engine.Apply(request, 5099).Kind);
        Assert.IsType<Accepted>(_engine.Apply(request, 5100) is { Kind: OutcomeKind.New } fresh ? fresh.Entry.Events[0] : null);
    }

    [Fact]
    public void TransientMemory_WhileItSweepsOldIds_KeepsThoseStillWanted()
    {
        var live = _engine.Apply(Small, 0).Entry;
        for (var index = 0; index < 5000; index++)
        {
            _engine.Apply(new ReleaseCluster($"unknown{index}"), index);
        }

        Assert.Same(live, _engine.Apply(Small, 5000).Entry);
        Assert.Equal(OutcomeKind.Repeat, _engine.Apply(new ReleaseCluster("unknown4950"), 5000).Kind);
        Assert.Equal(OutcomeKind.New, _engine.Apply(new ReleaseCluster("unknown4800"), 5000).Kind);
    }

    private static ExactlyOnceEngine Start(Topology topology, TimeSpan retention) =>
        new(new Engine(topology, Using("greedy")), new TransientIdMemory(), retention);
}
