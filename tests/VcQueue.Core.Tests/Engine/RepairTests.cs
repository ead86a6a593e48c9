using VcQueue.Contracts;
using static VcQueue.Core.Tests.Site;

namespace VcQueue.Core.Tests;

public class RepairTests
{
    [Theory]
    [InlineData("path")]
    [InlineData("ecmp")]
    public void Repair_MovesAsFewVmsAsBruteForce_AndEvictsOnlyIfNothingFits(string routing)
    {
        var (moves, evictions) = (0, 0);
        Seeds.ForEach(150, random =>
        {
            var (topology, options) = (Racks(random.Next(2, 4), 2, random.Next(1, 3), random.Next(1, 3)), Options("greedy", routing));
            var engine = new Engine(topology, options);
            var request = new RequestCluster("a", random.Next(2, 6), random.Next(9), random.Next(4, 9), 1)
            {
                Within = random.Next(5) == 0 ? "rack" : null,
                Spread = random.Next(3) == 0 ? new SpreadRule("rack", random.Next(2, 4)) : null,
                MaxPerNode = random.Next(1, 4),
            };
            engine.Send(new RequestCluster("bystander", 1, 0, 8, 1) { Selector = Labels("rack", "r1") });
            var element = random.Next(topology.ElementCount);
            var failure = topology.IsNode(element) ? new Fail("f", topology.IdOf(element)) : new Fail("f", Link: topology.IdOf(element));
            if (engine.Send(request) is not Accepted accepted
                || engine.Apply(failure, 0).Entry.Events is not [_, var repair] || MessageKinds.IdsOf(repair).RequestId != "a")
            {
                return;
            }

            // Adoption books VMs exactly where it is told if they fit there, so it can try every placement.
            engine.Apply(new ReleaseCluster("a"), 0);
            var (before, servers) = (accepted.Embedding.VmsByServer(), topology.Nodes.Where(node => node.Capacity > 0).ToArray());
            var fewest = Placements(servers, request.Vms)
                .Select(groups => (Groups: groups, Moves: groups.Sum(to => Math.Max(0, to.Vms - before.GetValueOrDefault(to.Node)))))
                .OrderBy(option => option.Moves)
                .Where(option => engine.Send(new AdoptCluster("b", option.Groups, request.Bandwidth, request.Compute, 1)
                {
                    Within = request.Within,
                    Spread = request.Spread,
                    MaxPerNode = request.MaxPerNode,
                }) is Accepted)
                .Select(option => (int?)option.Moves).FirstOrDefault();
            Assert.Equal(fewest, (repair as Moved)?.Leaving!.Sum(group => group.Vms));
            (moves, evictions) = (moves + (fewest ?? 0), evictions + (fewest is null ? 1 : 0));
        });
        Assert.True(moves > 10 && evictions > 2, $"{moves} moves and {evictions} evictions prove too little.");
    }

    [Theory]
    [MemberData(nameof(Setups), MemberType = typeof(Site))]
    public void Repair_OfARichCluster_LeavesThePlacesOfAPoorOnesVms(string algorithm, string routing)
    {
        var engine = new Engine(Racks(2, 2), Options(algorithm, routing));
        engine.Put("rich", "r0-h0:1 r0-h1:1", benefit: 1000);
        engine.Put("poor", "r0-h0:1 r0-h1:1");

        var moves = engine.Apply(new Fail("f", "r0-h0"), 0).Entry.Events.OfType<Moved>().ToList();

        Assert.Equal([("rich", "r0-h0:1"), ("poor", "r0-h0:1")], moves.Select(moved => (moved.RequestId, moved.Leaving!.Text())));
    }

    [Fact]
    public void Fail_ThatEvictsSome_GivesTheOthersTheRoomOfTheEvicted()
    {
        var star = Scenario.Star(24, 8, 8, 16, 8);
        var nodes = star.Nodes.Select(node => node with { Cost = node.Id is "h3" or "h4" ? 5 : 1 });
        var engine = new Engine(new(nodes, star.Links), Scenario.Using("greedy"));
        engine.Put("high", "h0:1 h1:1", benefit: 3);
        engine.Put("middle", "h0:1 h2:1", benefit: 2);
        engine.Put("low", "h0:1 h3:2 h4:1", benefit: 1);

        var events = engine.Apply(new Fail("f", "h0"), 0).Entry.Events;

        Assert.Equal(["h0:1", "h0:1"], events.OfType<Moved>().Select(moved => moved.Leaving!.Text()));
        Assert.Equal("low", Assert.Single(events.OfType<Evicted>()).RequestId);
    }

    [Fact]
    public void Repair_WhenOnlyOneOfTwoClustersCanLive_KeepsTheRicher()
    {
        var engine = new Engine(Racks(1, 2), Options("greedy", "path"));
        engine.Put("poor", "r0-h0:1 r0-h1:1");
        engine.Put("rich", "r0-h0:1 r0-h1:1", benefit: 1000);

        var events = engine.Apply(new Fail("f", "r0-h0"), 0).Entry.Events;

        Assert.Equal(("r0-h1:2", "poor"), (((Moved)events[1]).Embedding.Text(), ((Evicted)events[2]).RequestId));
    }

    [Fact]
    public void Repair_KeepsAVmOnADrainedServerAndOnItsDevices()
    {
        var engine = new Engine(Racks(1, 3, gpus: _ => 2), Options("greedy", "path"));
        var second = new Dictionary<string, IReadOnlyList<int>> { ["gpu"] = [1] };
        engine.Expect<Accepted>(new AdoptCluster("a", [new("r0-h0", 1) { Devices = second }, new("r0-h1", 1)], 5, 16, 1)
        {
            Resources = Amounts(("gpu", 1000)),
        });
        engine.Send(new Drain("d", "r0-h0"));

        var moved = (Moved)engine.Apply(new Fail("f", "r0-h1"), 0).Entry.Events[1];

        Assert.Equal(("r0-h1:1", "r0-h2:1"), (moved.Leaving!.Text(), moved.Arriving!.Text()));
        Assert.Equal([1], moved.Embedding.Placements.Single(placement => placement.Node == "r0-h0").Devices!["gpu"]);
    }

    [Fact]
    public void Fail_OfASpineUnderEcmp_MovesNothingUntilABundleIsOverItsCapacity()
    {
        var engine = new Engine(Racks(2, 6, spines: 3), Options("greedy", "ecmp"));
        engine.Put("rich", "r0-h0:1 r0-h1:1 r1-h0:1 r1-h1:1", bandwidth: 10, benefit: 9);
        engine.Put("poor", "r0-h2:1 r1-h2:1", bandwidth: 10);

        engine.Expect<SubstrateChanged>(new Fail("first", "spine0"));
        engine.Expect<SubstrateChanged>(new Drain("a drain moves nobody", "spine1"));
        var moved = Assert.Single(engine.Apply(new Fail("second", "spine1"), 0).Entry.Events.OfType<Moved>());

        Assert.Equal(("poor", 1, 1), (moved.RequestId, moved.Leaving!.Sum(group => group.Vms), engine.Measure().Violation));
    }

    [Fact]
    public void Fail_OfOneOfAServersCablesUnderEcmp_MovesOnlyItsClustersWithBandwidth()
    {
        var engine = new Engine(Racks(1, 3, leaves: 2), Options("greedy", "ecmp"));
        engine.Put("guaranteed", "r0-h0:1");
        engine.Put("best effort", "r0-h0:1", bandwidth: 0);

        var moved = Assert.Single(engine.Apply(new Fail("f", Link: "r0-h0~r0-leaf0"), 0).Entry.Events.OfType<Moved>());

        Assert.Equal(("guaranteed", true), (moved.RequestId, engine.Element("r0-h0").ClosedToBandwidth));
    }

    [Theory]
    [InlineData("path", "r0-h0~r0-leaf0")]
    [InlineData("ecmp", "r0-h0~r0-leaf0")]
    [InlineData("ecmp", "r0-leaf0~spine0")]
    public void Cable_ThatIsSetToNothing_KeepsItsClustersThroughOtherChanges_UntilItFails(string routing, string cable)
    {
        var engine = new Engine(Racks(2, 3), Options("greedy", routing));
        engine.Put("a", "r0-h0:1 r1-h0:1");
        SubstrateCommand[] changes = [new SetCapacity("s", 0, Link: cable), new Fail("other", "r1-h2"), new Undrain("back", "r1-h2")];

        Assert.All(changes, change => Assert.IsType<SubstrateChanged>(Assert.Single(engine.Apply(change, 0).Entry.Events)));
        Assert.Equal("a", Assert.Single(engine.Apply(new Fail("f", Link: cable), 0).Entry.Events.OfType<Moved>()).RequestId);
    }

    [Theory]
    [InlineData("r0-h0~r0-leaf0", "r0-h0~r0-leaf0")]
    [InlineData("r0-h0~r0-leaf0", "r0-h0~r0-leaf1")]
    [InlineData("r0-leaf0~spine0", "r0-leaf0~spine0")]
    [InlineData("r0-leaf0~spine0", "r0-leaf1~spine0")]
    public void Fail_InABundleWithACableSetToNothing_RepairsWhatNoLongerFits(string idle, string failed)
    {
        var engine = new Engine(Racks(2, 3, leaves: 2), Options("greedy", "ecmp"));
        engine.Put("a", "r0-h0:1 r0-h1:1 r1-h0:1 r1-h1:1", bandwidth: 15);
        engine.Expect<SubstrateChanged>(new SetCapacity("s", 0, Link: idle));

        var repair = Assert.Single(engine.Apply(new Fail("f", Link: failed), 0).Entry.Events.Skip(1));

        Assert.Equal("a", MessageKinds.IdsOf(repair).RequestId);
    }

    [Fact]
    public void Fail_ThatCutsOffMostServersUnderEcmp_LeavesTheOtherRacksJoined()
    {
        var engine = new Engine(Racks(3, 3), Options("greedy", "ecmp"));
        engine.Send(new Fail("thin out") { Nodes = ["r1-h1", "r1-h2", "r2-h1", "r2-h2"] });
        engine.Put("guaranteed", "r1-h0:1 r2-h0:1");
        engine.Put("best effort", "r1-h0:1 r2-h0:1", bandwidth: 0);

        Assert.Single(engine.Apply(new Fail("f", Link: "r0-leaf0~spine0"), 0).Entry.Events);
        engine.Expect<Released>(new ReleaseCluster("guaranteed"));
        engine.Put("later", "r1-h0:1 r2-h0:1");
    }

    [Fact]
    public void Extend_ThatChangesThePoolsUnderEcmp_GivesNewPathsAndMovesNoVm()
    {
        var engine = new Engine(Racks(2, 1), Options("greedy", "ecmp"));
        engine.Put("a", "r0-h0:1 r1-h0:1", bandwidth: 10);
        Link[] cables = [Cable("r0-leaf0", "spine1", 20), Cable("r1-leaf0", "spine1", 20)];

        var moved = Assert.Single(engine.Apply(new Extend("e", [new Node("spine1", 0)], cables), 0).Entry.Events.OfType<Moved>());

        Assert.Empty(moved.Leaving!);
        Assert.Equal([(10, 10), (10, 10), (10, 40), (10, 40)], engine.Elements().Where(element => element.Kind == ElementKind.Link)
            .Select(link => (link.Load, link.Capacity)).Order());
    }

    [Fact]
    public void Extend_ThatWouldBreakAGuaranteeUnderEcmp_IsRefused()
    {
        var engine = new Engine(Racks(2, 2), Options("greedy", "ecmp"));
        engine.Put("a", "r0-h0:1 r1-h0:1", bandwidth: 10);
        Link[] cables = [Cable("r0-h0", "weak", 10), Cable("r0-h1", "weak", 10), Cable("weak", "spine0", 1)];

        Assert.Equal(RefusalReason.Conflict, engine.Expect<Refused>(new Extend("e", [new Node("weak", 0)], cables)).Reason);
        Assert.Null(engine.Topology.FindNode("weak"));
    }

    [Theory]
    [InlineData("r0-h0")]
    [InlineData("added")]
    public void Server_ThatIsFailedAndSetToNothingUnderEcmp_LeavesTheSameFabricAfterARestart(string server)
    {
        var (racks, options) = (Racks(2, 2, leaves: 2), Options("greedy", "ecmp"));
        var topology = new Topology(racks.Nodes.Select(node => new Node(node.Id, node.Capacity)), racks.Links);
        var engine = new Engine(topology, options);
        engine.Apply(new Extend("e", [new Node("added", 16)], [Cable("added", "r0-leaf0", 10), Cable("added", "r0-leaf1", 10)]), 0);
        engine.Put("a", $"{server}:1 r1-h0:1");
        engine.Apply(new Fail("f", server), 0);

        Assert.IsType<SubstrateChanged>(engine.Apply(new SetCapacity("s", 0, server), 0).Entry.Answer);

        Assert.Equal(engine.Elements(), new Engine(topology, options, engine.Snapshot()).Elements());
        Assert.Equal(16, engine.Measure().Nodes.Load);
    }

    [Fact]
    public void Fail_OfAListAPatternOrALabel_ClosesAllBeforeAnythingMoves()
    {
        Fail[] failures =
        [
            new("f") { Nodes = ["r0-h0", "r0-h1", "r0-h2"] },
            new("f") { Nodes = ["r0-h?"] },
            new("f") { Selector = Labels("rack", "r0") },
        ];
        foreach (var failure in failures)
        {
            var engine = new Engine(Racks(2, 3), Options("greedy", "path"));
            engine.Put("a", "r0-h0:1");

            var entry = engine.Apply(failure, 0).Entry;

            Assert.Equal(["r0-h0", "r0-h1", "r0-h2"], ((SubstrateChanged)entry.Answer).NodeIds!);
            Assert.StartsWith("r1-", Assert.Single(entry.Events.OfType<Moved>()).Embedding.Switch, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Fail_OfAListWithAPatternThatMatchesNothing_ClosesNothing()
    {
        var engine = new Engine(Racks(1, 1), Options("greedy", "path"));

        Assert.Equal("No node matches 'r9-*'.", engine.Expect<Refused>(new Fail("f") { Nodes = ["r0-*", "r9-*"] }).Message);
        Assert.Equal(0, engine.Measure().Nodes.Drained);
    }

    private static IEnumerable<VmGroup[]> Placements(Node[] servers, int vms) => servers is not [var first, .. var rest]
        ? vms == 0 ? [[]] : []
        : Enumerable.Range(0, vms + 1).SelectMany(
            here => Placements(rest, vms - here), (here, others) => here == 0 ? others : [new VmGroup(first.Id, here), .. others]);
}
