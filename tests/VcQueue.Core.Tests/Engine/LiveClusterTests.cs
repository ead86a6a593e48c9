using VcQueue.Contracts;
using static VcQueue.Core.Tests.Site;

namespace VcQueue.Core.Tests;

public class LiveClusterTests
{
    [Theory]
    [MemberData(nameof(Setups), MemberType = typeof(Site))]
    public void Adopt_BooksWhereItIsTold_EvenOnADrainedServer_AndPastCapacityOnlyByForce(string algorithm, string routing)
    {
        var engine = new Engine(Racks(2, 2), Options(algorithm, routing));
        engine.Send(new Drain("cordon", "r0-h0"));
        var again = new AdoptCluster("b", Groups("r0-h0:1 r1-h0:1"), 9, 8, 0);

        var accepted = engine.Put("a", "r0-h0:2 r1-h1:1", bandwidth: 5, benefit: 0);

        Assert.Equal(("r0-h0:2 r1-h1:1", true), (accepted.Embedding.Text(), accepted.Adopted));
        Assert.StartsWith("The server 'r0-h0' is short of compute", engine.Expect<Rejected>(again).Message, StringComparison.Ordinal);
        var small = again with { Compute = 0, Resources = Amounts(("memory", 1)) };
        Assert.StartsWith("Short of bandwidth", engine.Expect<Rejected>(small).Message, StringComparison.Ordinal);
        engine.Expect<Accepted>(again with { Force = true });
        Assert.Equal((24, 14), (engine.Element("r0-h0").Load, engine.Element("r0-h0~r0-leaf0").Load));
    }

    [Theory]
    [InlineData("nowhere:1", "no node 'nowhere'")]
    [InlineData("spine0:1", "not a server")]
    [InlineData("r0-h1:1", "'r0-h1' has no gpu")]
    [InlineData("r1-h0:1", "'r1-h0' has failed")]
    public void Adopt_OfWhatCannotRunThere_IsTurnedDownEvenByForce(string where, string cause)
    {
        var engine = new Engine(Racks(2, 2, gpus: host => host == 0 ? 1 : 0), Options("greedy", "path"));
        engine.Send(new Fail("f", "r1-h0"));

        var answer = engine.Send(new AdoptCluster("a", Groups(where), 0, 1, 0) { Resources = Amounts(("gpu", 500)), Force = true });

        Assert.Contains(cause, (answer as Refused)?.Message ?? ((Rejected)answer).Message, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Setups), MemberType = typeof(Site))]
    public void Resize_GrowsIntoExactlyWhatIsLeft_AndIsUntouchedWhenItCannot(string algorithm, string routing)
    {
        var engine = new Engine(Racks(1, 2), Options(algorithm, routing));
        engine.Put("a", "r0-h0:2 r0-h1:1", bandwidth: 5);

        var grown = engine.Expect<Resized>(new ResizeCluster("grow", "a", 4));
        var full = engine.Elements();
        var rejected = engine.Expect<ResizeRejected>(new ResizeCluster("too far", "a", 5, DurationSeconds: 5));

        Assert.Equal(("r0-h1:1", 0), (grown.Arriving.Text(), grown.Leaving.Count));
        Assert.Equal((RejectionReason.Unembeddable, 4, null), (rejected.Reason, engine.FindCluster("a")!.Vms, engine.NextExpiry));
        Assert.Equal(full, engine.Elements());
    }

    [Fact]
    public void Resize_IsJudgedLikeARequestForWhatItAdds()
    {
        var engine = new Engine(Scenario.Star(24), Scenario.Using("covce-load") with { MaxBenefit = 1000 });
        engine.Put("a", "h0:2");
        var price = engine.Expect<Quoted>(new QuoteCluster("q", 1, 1, 8, 1000)).Price!.Value;

        var poor = engine.Expect<ResizeRejected>(new ResizeCluster("poor", "a", 3, Benefit: price * 0.99));

        Assert.Equal(RejectionReason.PricedOut, poor.Reason);
        Assert.Equal(price, engine.Expect<Resized>(new ResizeCluster("rich", "a", 3, Benefit: price * 1.01)).Price);
        Assert.Equal(1 + (price * 1.01), engine.Measure().Tally.Profit);
    }

    [Theory]
    [InlineData("path")]
    [InlineData("ecmp")]
    public void Resize_ShrinksEvenOnOverloadedAndDrainedHardware_AndSaysWhichVmsGo(string routing)
    {
        var engine = new Engine(Racks(2, 2), Options("greedy", routing));
        engine.Put("a", "r0-h0:2 r0-h1:1 r1-h0:1 r1-h1:1", bandwidth: 5);
        engine.Send(new SetCapacity("s", 1) { Links = ["*"] });
        engine.Send(new Drain("d") { Nodes = ["spine0", "r0-h1"] });

        var shrunk = engine.Expect<Resized>(new ResizeCluster("r", "a", 3) { Remove = Groups("r1-h1:1") });

        Assert.Equal(("r0-h1:1 r1-h1:1", "r0-h0:2 r1-h0:1", null), (shrunk.Leaving.Text(), shrunk.Embedding.Text(), shrunk.Exact));
        Assert.Equal(4 * 5, engine.Measure().Links.Load);
        var again = new ResizeCluster("x", "a") { Remove = Groups("r1-h1:1") };
        Assert.Contains("'r1-h1'", engine.Expect<Refused>(again).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Resize_RemovesTheVmOnANamedDevice_WhereverItStandsInTheList()
    {
        var engine = new Engine(Racks(1, 1, gpus: _ => 3), new());
        engine.Expect<Accepted>(new RequestCluster("a", 3, 0, 1, 1) { Resources = Amounts(("gpu", 1000)) });
        var any = new VmGroup("r0-h0", 1);
        var first = any with { Devices = new Dictionary<string, IReadOnlyList<int>> { ["gpu"] = [0] } };

        var shrunk = engine.Expect<Resized>(new ResizeCluster("r", "a") { Remove = [any, first] });

        Assert.Equal([0, 1], Assert.Single(shrunk.Leaving).Devices!["gpu"]);
    }

    [Fact]
    public void Renewal_DoesNotReopenAServerWhoseCapacityIsBelowItsLoad()
    {
        var engine = new Engine(Scenario.Star(16), Scenario.Using("gvop"));
        engine.Put("a", "h0:2");
        engine.Send(new SetCapacity("s", 12, "h0"));

        engine.Expect<Resized>(new ResizeCluster("r", "a", DurationSeconds: 100));

        Assert.Equal(RejectionReason.NoCapacity, engine.Expect<Rejected>(new RequestCluster("b", 1, 1, 1, 1000)).Reason);
    }

    [Fact]
    public void Resize_WithADuration_RenewsFromNow_AndIsRepeatedLikeAnyCommand()
    {
        var engine = new ExactlyOnceEngine(new(Scenario.Star(20), new()), new TransientIdMemory(), TimeSpan.FromDays(1));
        engine.Apply(new RequestCluster("a", 1, 1, 1, 1, DurationSeconds: 10), 0);
        var renewal = new ResizeCluster("r", "a", DurationSeconds: 100);

        Assert.Equal([OutcomeKind.New, OutcomeKind.Repeat], [engine.Apply(renewal, 5).Kind, engine.Apply(renewal, 50).Kind]);
        Assert.Equal(105, engine.Engine.NextExpiry);
        Assert.Equal(RefusalReason.Conflict, ((Refused)engine.Apply(renewal with { Vms = 2 }, 50).Entry.Answer).Reason);
    }

    [Fact]
    public void Quota_RejectsWithItsNumbers_TeachesNothing_AndEvictsNobodyWhenLowered()
    {
        var engine = new Engine(Racks(2, 2), Scenario.Using("adaptive") with { Horizon = 100 });
        var request = new RequestCluster("a", 2, 3, 1, 10) { Tenant = "t", Resources = Amounts(("memory", 10)) };
        engine.Expect<QuotaChanged>(new SetQuota("q", "t", Amounts(("memory", 30), ("bandwidth", 100))));
        engine.Expect<Accepted>(request);
        var learned = engine.Snapshot().PolicyState;

        var rejected = engine.Expect<Rejected>(request with { RequestId = "b", Benefit = 1e9 });

        Assert.Equal("Over quota: the tenant 't' holds 20 of its 30 memory, and asks for 20 more.", rejected.Message);
        Assert.Equal(learned, engine.Snapshot().PolicyState);
        Assert.Equal((RejectionReason.OverQuota, 10), (rejected.Reason, engine.Measure().Alpha));
        engine.Expect<Resized>(new ResizeCluster("to the limit", "a", 3));
        engine.Expect<QuotaChanged>(new SetQuota("lower", "t", Amounts(("vms", 1))));
        Assert.Equal(RejectionReason.OverQuota, engine.Expect<ResizeRejected>(new ResizeCluster("past it", "a", 4)).Reason);
        engine.Expect<Resized>(new ResizeCluster("toward it", "a", 2));
        engine.Expect<Accepted>(request with { RequestId = "another's", Tenant = "u" });
        Assert.Equal(Amounts(("bandwidth", 6), ("compute", 2), ("memory", 20), ("vms", 2)), engine.Tenants()[0].Used);
    }

    [Theory]
    [InlineData("path")]
    [InlineData("ecmp")]
    public void ClusterList_FindsByPhysicalHardwareAndByPage_AndKeepsItsMoment(string routing)
    {
        var engine = new Engine(Racks(2, 2, leaves: routing == "ecmp" ? 2 : 1), Options("greedy", routing));
        engine.Put("wide", "r0-h0:1 r1-h0:1", bandwidth: 0);
        engine.Put("rack", "r0-h0:1 r0-h1:1");
        engine.Put("alone", "r1-h1:1");
        var list = engine.CopyClusters();
        engine.Send(new ReleaseCluster("rack"));
        static string Ids(IEnumerable<LiveCluster>? found) => string.Join(' ', found!.Select(cluster => cluster.Accepted.RequestId));

        Assert.Equal(("rack wide", "wide"), (Ids(list.Find("r0-h0")), Ids(list.Find("r1-leaf0"))));
        Assert.Equal(("rack", "rack"), (Ids(list.Find(link: "r0-h1~r0-leaf0")), Ids(list.Find(after: "alone", limit: 1))));
        Assert.Null(list.Find("nowhere"));
    }

    [Theory]
    [InlineData("path")]
    [InlineData("ecmp")]
    public void Headroom_IsTheLargestClusterThatARequestWouldGet(string routing) => Seeds.ForEach(10, random =>
    {
        var engine = new Engine(Site.Random(random), Options("greedy", routing));
        for (var index = 0; index < 30; index++)
        {
            engine.Apply(Anything(random, engine, index), 0);
            var request = Request(random, $"h{index}");
            var headroom = engine.CopyRoom().HeadroomFor(request);

            engine.Expect<Rejected>(request with { Vms = headroom.LargestCluster + 1 });
            Assert.True(headroom.LargestCluster == 0 || engine.Send(request with { Vms = headroom.LargestCluster }) is Accepted);
            Assert.True(headroom.Vms >= headroom.LargestCluster);
            engine.Send(new ReleaseCluster(request.RequestId));
        }
    });
}
