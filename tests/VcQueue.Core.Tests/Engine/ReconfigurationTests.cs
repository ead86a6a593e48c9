using VcQueue.Contracts;
using static VcQueue.Core.Tests.Scenario;

namespace VcQueue.Core.Tests;

public class ReconfigurationTests
{
    [Theory]
    [InlineData("s0", null)]
    [InlineData("h1", null)]
    [InlineData(null, "l1")]
    public void Drain_KeepsClustersAndStopsNewUseUntilUndrained(string? node, string? link)
    {
        var engine = new Engine(Star(20, 20), Using("greedy"));
        engine.Expect<Accepted>(new RequestCluster("old", 2, 1, 11, 1));

        engine.Expect<SubstrateChanged>(new Drain("d", node, link));

        Assert.Equal(11, engine.Element("h1").Load);
        Assert.Equal(RejectionReason.NoCapacity, engine.Expect<Rejected>(new RequestCluster("during", 2, 1, 9, 1)).Reason);
        engine.Expect<SubstrateChanged>(new Undrain("u", node, link));
        engine.Expect<Accepted>(new RequestCluster("after", 2, 1, 9, 1));
    }

    [Fact]
    public void Fail_MovesTheHighestBenefitFirstAndEvictsWhatHasNoRoom()
    {
        var engine = new Engine(Star(20, 20), Using("greedy"));
        engine.Send(new Drain("d", Node: "h1"));
        engine.Send(new RequestCluster("poor", 1, 1, 10, 5));
        engine.Send(new RequestCluster("rich", 1, 1, 10, 50));
        engine.Send(new SetCapacity("s", 15, Node: "h1"));
        engine.Send(new Undrain("u", Node: "h1"));

        var events = engine.Apply(new Fail("f", Node: "h0"), 0).Entry.Events;

        Assert.Collection(
            events,
            first => Assert.Equal(new SubstrateChanged(6, "f", ChangeKind.Fail, Node: "h0"), first),
            second => Assert.Equal(("rich", "h1"), (((Moved)second).RequestId, ((Moved)second).Embedding.Switch)),
            third => Assert.Equal("poor", ((Evicted)third).RequestId));
        Assert.Equal((0, 10, 55), (engine.Element("h0").Load, engine.Element("h1").Load, engine.Measure().Tally.Profit));
    }

    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void Fail_DoesNotCountAClustersOldLoadAgainstItOrChargeItAgain(string algorithm)
    {
        var engine = new Engine(Star(20, 20, 20), Using(algorithm));
        var lost = engine.Expect<Accepted>(new RequestCluster("a", 2, 20, 19, 0.001)).Embedding.Placements[0].Node;
        engine.Expect<Accepted>(new RequestCluster("neighbour", 1, 1, 1, 1000));
        var hasNeighbour = engine.FindCluster("neighbour")!.Embedding.Switch == lost;

        var events = engine.Apply(new Fail("f", Node: lost), 0).Entry.Events;

        Assert.Equal(hasNeighbour ? 2 : 1, events.OfType<Moved>().Count());
        Assert.Equal(
            2, engine.FindCluster("a")!.Embedding.Placements.Where(placement => placement.Node != lost).Sum(placement => placement.Vms));
        Assert.Equal(1000.001, engine.Measure().Tally.Profit);
    }

    [Fact]
    public void Fail_OfASwitchOrLink_DisplacesExactlyTheClustersThatCrossItOrAreCutOff() => Seeds.ForEach(60, random =>
    {
        var engine = new Engine(Datacenter(random), Using("greedy"));
        var graph = engine.Topology;
        var clusters = Enumerable.Range(0, 8).Select(index => engine.Send(Request(random, index))).OfType<Accepted>().ToList();
        var element = random.Next(graph.ElementCount);
        bool Fails(int link) => link == element || graph.EndsOf(link).Source == element || graph.EndsOf(link).Target == element;
        bool IsLost(string node) => graph.FindNode(node) == element
            || graph.Links.Where(link => link.Source == node || link.Target == node).All(link => Fails(graph.FindLink(link.Id)!.Value));
        bool Uses(Embedding embedding) => embedding.Placements.Any(placement => IsLost(placement.Node))
            || embedding.Links.Any(link => Fails(graph.FindLink(link.Link)!.Value));

        var failure = graph.IsNode(element) ? new Fail("f", Node: graph.IdOf(element)) : new Fail("f", Link: graph.IdOf(element));
        var events = engine.Apply(failure, 0).Entry.Events;

        Assert.Equal(
            clusters.Where(cluster => Uses(cluster.Embedding)).OrderByDescending(cluster => cluster.Benefit)
                .Select(cluster => cluster.RequestId),
            events.Skip(1).Select(happened => (happened as Moved)?.RequestId ?? ((Evicted)happened).RequestId));
        Assert.DoesNotContain(engine.Snapshot().Clusters, cluster => Uses(cluster.Embedding));
    });

    [Fact]
    public void FlappingNode_ChangesNoEmbeddingWithoutAnEvent()
    {
        var engine = new Engine(Star(20, 20), Using("greedy"));
        var first = engine.Expect<Accepted>(new RequestCluster("a", 1, 1, 20, 1)).Embedding.Switch;
        var moved = Assert.IsType<Moved>(engine.Apply(new Fail("f0", Node: first), 0).Entry.Events[1]);

        for (var flap = 1; flap < 5; flap++)
        {
            engine.Expect<SubstrateChanged>(new Undrain($"u{flap}", Node: first));
            engine.Expect<SubstrateChanged>(new Fail($"f{flap}", Node: first));
        }

        Assert.Same(moved.Embedding, engine.FindCluster("a")!.Embedding);
    }

    [Theory]
    [InlineData("move", typeof(Released))]
    [InlineData("eviction", typeof(Refused))]
    [InlineData("expiry", typeof(Refused))]
    public void Release_AfterAMoveEvictionOrExpiry_LeaksNothingAndFreesNothingTwice(string before, Type answer)
    {
        var engine = new Engine(Star(20, before == "move" ? 10 : 9, 1), Using("greedy"));
        engine.Send(new SetCapacity("only-h2", 30, Node: "h2"));
        engine.Expect<Accepted>(new RequestCluster("bystander", 1, 1, 30, 1));
        var host = engine.Expect<Accepted>(new RequestCluster("a", 1, 1, 10, 1, DurationSeconds: 10)).Embedding.Switch;
        engine.Apply(before == "expiry" ? new Undrain("tick", Node: host) : new Fail("f", Node: host), before == "expiry" ? 10 : 1);

        Assert.IsType(answer, engine.Send(new ReleaseCluster("a"), time: 2));

        Assert.Empty(engine.Expire(100));
        Assert.Equal([0, 0, 30], engine.Elements().Take(3).Select(element => element.Load));
    }

    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void CapacityBelowTheLoad_IsAViolationAndAdmitsNothingMoreUntilTheLoadIsGone(string algorithm)
    {
        foreach (var shrink in new SubstrateCommand[] { new SetCapacity("s", 8, Node: "h0"), new Extend("s", [new Node("h0", 8)], []) })
        {
            var engine = new Engine(Star(20), Using(algorithm));
            engine.Expect<Accepted>(new RequestCluster("a", 1, 1, 10, 1000));

            engine.Expect<SubstrateChanged>(shrink);

            Assert.Equal((1.25, 1), (engine.Measure().Violation, engine.Measure().Nodes.Overloaded));
            Assert.Equal(RejectionReason.NoCapacity, engine.Expect<Rejected>(new RequestCluster("b", 1, 1, 1, 1e6)).Reason);
            engine.Send(new ReleaseCluster("a"));
            engine.Expect<Accepted>(new RequestCluster("c", 1, 1, 8, 1e6));
            Assert.Equal(RejectionReason.Unembeddable, engine.Expect<Rejected>(new RequestCluster("d", 1, 1, 9, 1e6)).Reason);
        }
    }

    [Fact]
    public void Extend_WithNewAndKnownHardware_KeepsTheAllocationsAcrossARestartOnTheOriginalTopology()
    {
        var original = Star(20, 20);
        var engine = new Engine(original, Using("greedy"));
        engine.Expect<Accepted>(new RequestCluster("a", 2, 5, 11, 1));

        engine.Expect<SubstrateChanged>(new Extend("e", [original.Nodes[0], new Node("h2", 40)],
            [original.Links[0], new Link("l2", "h2", "s0", 20)]));
        engine.Expect<Accepted>(new RequestCluster("b", 1, 1, 40, 1));
        var restarted = new Engine(original, Using("greedy"), engine.Snapshot());

        Assert.Equal([11, 11, 0, 40, 5, 5, 0], restarted.Elements().Select(element => element.Load));
        restarted.Expect<Released>(new ReleaseCluster("a"));
        Assert.Equal([0, 0, 0, 40, 0, 0, 0], restarted.Elements().Select(element => element.Load));
    }

    [Fact]
    public void Change_ThatNamesUnknownOrClashingHardware_IsRefusedAndChangesNothing()
    {
        var engine = new Engine(Star(20, 20), Using("greedy"));
        var before = engine.Elements();
        (Command, RefusalReason, string)[] cases =
        [
            (new Fail("a", Node: "l0"), RefusalReason.UnknownElement, "no node 'l0'"),
            (new SetCapacity("b", 1, Link: "h0"), RefusalReason.UnknownElement, "no link 'h0'"),
            (new Extend("c", [new Node("h9", 1)], [new Link("l9", "h9", "nowhere", 1)]), RefusalReason.UnknownElement, "'nowhere'"),
            (new Extend("d", [], [new Link("l0", "h0", "h1", 1)]), RefusalReason.Conflict, "joins 'h0' and 's0'"),
            (new Drain("e"), RefusalReason.Malformed, "'node' or 'link'"),
        ];

        foreach (var (command, reason, cause) in cases)
        {
            var refused = engine.Expect<Refused>(command);
            Assert.Equal((reason, ((SubstrateCommand)command).CommandId), (refused.Reason, refused.CommandId));
            Assert.Contains(cause, refused.Message, StringComparison.Ordinal);
        }

        Assert.Equal(before, engine.Elements());
    }
}
