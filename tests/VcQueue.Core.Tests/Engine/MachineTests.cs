using System.Text;
using VcQueue.Contracts;
using static VcQueue.Core.Tests.Scenario;
using static VcQueue.Core.Tests.Site;

namespace VcQueue.Core.Tests;

public class MachineTests
{
    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void Resources_AreHardLimits(string algorithm)
    {
        var engine = new Engine(Racks(1, 1), Using(algorithm));
        var request = new RequestCluster("a", 1, 1, 1, 1e9) { Resources = Amounts(("memory", 40)) };
        engine.Expect<Accepted>(request);

        Assert.Equal(RejectionReason.NoCapacity, engine.Expect<Rejected>(request with { RequestId = "b" }).Reason);
        Assert.Equal(new ResourceUse(40, 64, 0, 0), engine.Measure().Resources["memory"]);
    }

    [Fact]
    public void Devices_AreSharedByNeedsThatFitOne_AndTakenWholeByLargerOnes()
    {
        var engine = new Engine(Racks(1, 1, gpus: _ => 4), Using("greedy"));
        SubstrateEvent Ask(string id, int vms, long gpu) =>
            engine.Send(new RequestCluster(id, vms, 0, 0, 1) { Resources = Amounts(("gpu", gpu)) });
        IReadOnlyList<int> DevicesOf(SubstrateEvent answer) => Assert.IsType<Accepted>(answer).Embedding.Placements[0].Devices!["gpu"];

        Assert.Equal([0, 0, 1], DevicesOf(Ask("shared", 3, 400)));
        Assert.Equal(RejectionReason.Unembeddable, ((Rejected)Ask("one and a half", 1, 1500)).Reason);
        Assert.Equal([2, 3], DevicesOf(Ask("whole", 1, 2000)));
        Assert.Equal(RejectionReason.NoCapacity, ((Rejected)Ask("800 is free, on two devices", 1, 700)).Reason);
        Assert.Equal([0], DevicesOf(Ask("fills the fullest", 1, 200)));
    }

    [Theory]
    [InlineData("covce")]
    [InlineData("gvop")]
    [InlineData("adaptive")]
    public void Request_WithNoBenefit_IsNeverPricedOutAndNeverOverbooks(string algorithm)
    {
        var engine = new Engine(Star(20), Using(algorithm) with { Horizon = 100 });
        engine.Expect<Accepted>(new RequestCluster("rich", 1, 1, 12, 1e6));

        var accepted = engine.Expect<Accepted>(new RequestCluster("a", 1, 1, 7, 0) { NoBenefit = true });

        Assert.Equal((true, 0, 1e6), (accepted.NoBenefit, accepted.Benefit, engine.Measure().Tally.Profit));
        Assert.Equal(RejectionReason.NoCapacity, engine.Expect<Rejected>(new RequestCluster("b", 1, 1, 2, 0) { NoBenefit = true }).Reason);
    }

    [Fact]
    public void DefaultBenefit_HasSuchARequestPriced()
    {
        var engine = new Engine(Star(20), Using("covce-load") with { DefaultBenefit = 2 });
        engine.Expect<Accepted>(new RequestCluster("rich", 1, 1, 12, 1e6));

        var rejected = engine.Expect<Rejected>(new RequestCluster("a", 1, 1, 7, 0) { NoBenefit = true });

        Assert.Equal((RejectionReason.PricedOut, 2, false), (rejected.Reason, rejected.Benefit, rejected.NoBenefit));
    }

    [Fact]
    public void Request_WithNoBandwidth_CrossesFullLinksButNotClosedOnes()
    {
        var engine = new Engine(Racks(2, 1), Using("greedy"));
        engine.Put("fills the links", "r0-h0:1 r1-h0:1", bandwidth: 10);
        var request = new RequestCluster("a", 2, 0, 1, 1) { MaxPerNode = 1 };

        Assert.Empty(engine.Expect<Accepted>(request).Embedding.Links);
        engine.Send(new Drain("d", "spine0"));
        Assert.StartsWith("Not connected", engine.Expect<Rejected>(request with { RequestId = "b" }).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{"vms":3,"compute":1,"resources":{"gpu":4000},"avoid":{"rack":"r1"}}""", RejectionReason.Unembeddable,
        "Short of gpu: even when empty, the servers hold 1 of the 3 VMs. "
        + "Of 6 servers, 3 have the avoided label 'rack=r1', 2 are short of gpu.")]
    [InlineData("""{"vms":1,"compute":1,"selector":{"model":["A","B"]}}""", RejectionReason.Unembeddable, "6 lack the label 'model=A|B'.")]
    [InlineData("""{"vms":5,"compute":1,"resources":{"memory":60}}""", RejectionReason.NoCapacity,
        "Short of memory: the servers have room for 4 of the 5 VMs. "
        + "Of 6 servers, 1 is drained or cut off, 1 is short of memory. Drained or failed: 'r1-h2'.")]
    [InlineData("""{"vms":8,"compute":8,"within":"rack"}""", RejectionReason.Unembeddable, "the best, 'r0', holds 6 of the 8 VMs.")]
    [InlineData("""{"vms":5,"compute":1,"spread":{"label":"rack","max":2}}""", RejectionReason.Unembeddable,
        "with at most 2 for each 'rack', even when empty, the servers hold 4 of the 5 VMs.")]
    [InlineData("""{"vms":6,"compute":1,"maxPerNode":1}""", RejectionReason.NoCapacity, "Short of servers, given 'maxPerNode'")]
    [InlineData("""{"vms":2,"compute":16,"bandwidth":15}""", RejectionReason.Unembeddable,
        "the widest link of a server has 10. It would fit under --routing ecmp")]
    public void Rejection_SaysWhatStoodInTheWay(string request, RejectionReason reason, string message)
    {
        var engine = new Engine(Racks(2, 3, leaves: 2, gpus: host => host == 0 ? 4 : 0), Using("greedy"));
        engine.Send(new Drain("d", "r1-h2"));
        engine.Expect<Accepted>(new AdoptCluster("old", Groups("r0-h1:1"), 0, 0, 0) { Resources = Amounts(("memory", 10)) });

        var rejected = engine.Expect<Rejected>(CommandJson.Read(Encoding.UTF8.GetBytes("""{"requestId":"a",""" + request[1..])));

        Assert.Equal(reason, rejected.Reason);
        Assert.Contains(message, rejected.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("path")]
    [InlineData("ecmp")]
    public void Server_WhoseLinksAreAllClosed_TakesNothing_AndLosesItsClustersOnceAllHaveFailed(string routing)
    {
        var engine = new Engine(Racks(2, 1, leaves: 2), Options("greedy", routing));
        engine.Put("db", "r0-h0:1");
        engine.Send(new Drain("d", "r0-leaf0"));
        engine.Send(new Fail("f1", "r0-leaf1"));

        Assert.True(engine.Element("r0-h0").Drained);
        Assert.Equal("r1-h0:1", engine.Expect<Accepted>(new RequestCluster("new", 1, 0, 1, 1)).Embedding.Text());
        Assert.Equal("r1-h0:1", ((Moved)engine.Apply(new Fail("f2", "r0-leaf0"), 0).Entry.Events[1]).Embedding.Text());
    }

    [Fact]
    public void Server_ThatStartsDrained_StaysOpenAfterAnUndrainAndARestart()
    {
        var topology = new Topology([new Node("h", 4) { Drained = true }], []);
        var engine = new Engine(topology, Using("greedy"));
        engine.Expect<Rejected>(new RequestCluster("a", 1, 1, 1, 1));

        engine.Send(new Undrain("u", "h"));

        new Engine(topology, Using("greedy"), engine.Snapshot()).Expect<Accepted>(new RequestCluster("b", 1, 1, 1, 1));
    }

    [Fact]
    public void Extend_KeepsWhatItDoesNotName_AndNeverRemovesADeviceInUse()
    {
        var engine = new Engine(Racks(1, 1, gpus: _ => 4), Using("greedy"));
        engine.Expect<Accepted>(new RequestCluster("a", 3, 0, 1, 1) { Resources = Amounts(("gpu", 1000)) });

        engine.Expect<SubstrateChanged>(new Extend("compute", [new Node("r0-h0", 32)], []));

        Assert.Equal(Server("r0-h0", "r0", gpus: 4) with { Capacity = 32 }, engine.Topology.Nodes[1]);
        Assert.Equal(RefusalReason.Conflict, engine.Expect<Refused>(new Extend("two", [Server("r0-h0", "r0", gpus: 2)], [])).Reason);
        engine.Expect<SubstrateChanged>(new Extend("three", [Server("r0-h0", "r0", gpus: 3)], []));
        Assert.Equal([1000, 1000, 1000], engine.ResourcesOf(1)[0].DeviceLoads);
    }

    [Fact]
    public void Fields_ThatAreNotUnderstood_AreListedOrUnderStrictFieldsRefusedWithoutTakingTheId()
    {
        var request = new RequestCluster("a", 1, 1, 1, 1) { Ignored = ["gpus"] };
        var strict = new ExactlyOnceEngine(
            new(Star(20), Using("greedy") with { StrictFields = true }), new TransientIdMemory(), TimeSpan.FromDays(1));

        Assert.Equal(["gpus"], new Engine(Star(20), Using("greedy")).Expect<Accepted>(request).Ignored!);
        Assert.Contains("'gpus' is not understood", ((Refused)strict.Apply(request, 0).Entry.Answer).Message, StringComparison.Ordinal);
        Assert.IsType<Accepted>(strict.Apply(request with { Ignored = null }, 0).Entry.Answer);
    }

    [Fact]
    public void Question_ThatIsRefused_IsNoHistory()
    {
        var engine = new Engine(Star(20), Using("greedy"));
        Command[] questions =
            [CommandJson.Read("""{"type":"quote","requestId":"q"}"""u8.ToArray()), new QuoteCluster("q", 0, 1, 1, 1), new Fail("f", "x") { DryRun = true }];

        Assert.All(questions.Select(question => engine.Apply(question, 0)), outcome =>
            Assert.Equal((OutcomeKind.Quote, 0), (outcome.Kind, Assert.IsType<Refused>(outcome.Entry.Answer).Sequence)));
        Assert.Equal(0, engine.Sequence);
    }
}
