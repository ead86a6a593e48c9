using VcQueue.Contracts;
using static VcQueue.Core.Tests.Scenario;

namespace VcQueue.Core.Tests;

public class EngineTests
{
    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void ReleasingEverything_RestoresTheEmptySubstrate(string algorithm) => Seeds.ForEach(20, random =>
    {
        var engine = new Engine(Datacenter(random), Using(algorithm));
        var empty = engine.Elements();
        var accepted = Enumerable.Range(0, 100).Select(index => engine.Send(Request(random, index))).OfType<Accepted>().ToArray();
        Assert.NotEqual(empty, engine.Elements());

        random.Shuffle(accepted);
        Array.ForEach(accepted, cluster => engine.Expect<Released>(new ReleaseCluster(cluster.RequestId)));

        Assert.Equal(empty, engine.Elements());
        Assert.Equal((0, 0, 0), (engine.Measure().ActiveClusters, engine.Measure().Nodes.Load, engine.Measure().Links.Load));
    });

    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void Loads_AfterAnyCommands_AreWhatTheEventsAloneAddUpTo(string algorithm) => Seeds.ForEach(8, random =>
    {
        var engine = new Engine(Datacenter(random), Using(algorithm));
        var (sequence, live) = (0L, new Dictionary<string, (Shape Shape, Embedding Embedding)>());
        for (var index = 0; index < 200; index++)
        {
            foreach (var happened in engine.Apply(Anything(random, engine.Topology, index), index).Entries()
                .SelectMany(entry => entry.Events))
            {
                Assert.Equal(++sequence, happened.Sequence);
                switch (happened)
                {
                    case Accepted accepted:
                        live.Add(accepted.RequestId, (new Shape(accepted.Vms, accepted.Bandwidth, accepted.Compute), accepted.Embedding));
                        break;
                    case Moved moved:
                        live[moved.RequestId] = (live[moved.RequestId].Shape, moved.Embedding);
                        break;
                    case Released or Evicted:
                        Assert.True(live.Remove((happened as Released)?.RequestId ?? ((Evicted)happened).RequestId));
                        break;
                }
            }

            var loads = live.Values.SelectMany(cluster => EmbeddingCheck.LoadsOf(engine.Topology, cluster.Embedding, cluster.Shape))
                .ToLookup(load => load.Key);
            Assert.Equal(
                Enumerable.Range(0, engine.Topology.ElementCount).Select(element => loads[element].Sum(load => load.Value)),
                engine.Elements().Select(element => element.Load));
        }
    });

    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void Recovery_FromAnySnapshotAndTheEntriesAfterIt_GoesOnAsIfNothingHappened(string algorithm) => Seeds.ForEach(12, random =>
    {
        var (topology, options) = (Datacenter(random), Using(algorithm) with { Horizon = random.Next(2) == 0 ? 300 : null });
        var (steady, restarted) = (new Engine(topology, options), new Engine(topology, options));
        (EngineSnapshot? snapshot, List<Entry> since) = (null, []);
        for (var index = 0; index < 300; index++)
        {
            var command = Anything(random, steady.Topology, index);
            var outcome = restarted.Apply(command, index);
            Assert.Equal(steady.Apply(command, index).Json(), outcome.Json());
            since.AddRange(outcome.Entries());
            if (random.Next(40) == 0)
            {
                (snapshot, since) = (restarted.Snapshot(), []);
            }

            if (random.Next(15) == 0)
            {
                restarted = new Engine(topology, options, snapshot);
                since.ForEach(restarted.Replay);
                Assert.Equal(steady.Elements(), restarted.Elements());
                Assert.Equal(steady.Measure(), restarted.Measure());
            }
        }
    });

    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void Quote_ChangesNothingAndMatchesTheRequestThatFollows(string algorithm) => Seeds.ForEach(10, random =>
    {
        var engine = new Engine(Datacenter(random), Using(algorithm));
        for (var index = 0; index < 150; index++)
        {
            engine.Apply(Anything(random, engine.Topology, index), index);
            var (id, vms, bandwidth, compute, benefit, _) = Request(random, -index - 1);
            var (elements, metrics, sequence) = (engine.Elements(), engine.Measure(), engine.Sequence);

            engine.Expect<Quoted>(new QuoteCluster(id, vms, bandwidth, compute, 1e9, 5), index);
            var quote = engine.Expect<Quoted>(new QuoteCluster(id, vms, bandwidth, compute, benefit, 5), index);

            Assert.Equal(elements, engine.Elements());
            Assert.Equal((metrics, sequence), (engine.Measure(), engine.Sequence));
            switch (engine.Send(new RequestCluster(id, vms, bandwidth, compute, benefit, 5), index))
            {
                case Accepted accepted:
                    Assert.Equal((QuoteResult.Accepted, accepted.Price), (quote.Result, quote.Price));
                    Assert.Equal(EventJson.ToUtf8(accepted), EventJson.ToUtf8(accepted with { Embedding = quote.Embedding! }));
                    break;
                case var answer:
                    var rejected = Assert.IsType<Rejected>(answer);
                    Assert.Equal((QuoteResult.Rejected, rejected.Reason, rejected.Message), (quote.Result, quote.Reason, quote.Message));
                    Assert.Equal(rejected.Reason == RejectionReason.PricedOut, quote.Price is not null);
                    break;
            }
        }
    });

    [Theory]
    [InlineData(1, 1, 21, RejectionReason.Unembeddable, "Short of compute: a VM needs 21, and the largest server has 20.")]
    [InlineData(4, 1, 20, RejectionReason.Unembeddable, "the servers hold 3 of the 4 VMs of 20 compute")]
    [InlineData(2, 21, 20, RejectionReason.Unembeddable, "2 VMs with 21 each; the widest link has 20")]
    [InlineData(1, 1, 20, RejectionReason.NoCapacity, "room for 0 of the 1 VMs of 20 compute; 36 of 60 is in use")]
    [InlineData(2, 15, 8, RejectionReason.NoCapacity,
        "Short of bandwidth: the servers have room for 2 VMs, but no node can be reached by all of them with 15 each; 45 of 60")]
    public void Rejection_NamesTheShortResourceWithItsNumbers(int vms, long bandwidth, long compute, RejectionReason reason, string message)
    {
        var engine = new Engine(Star(20, 20, 20), Using("greedy"));
        engine.Expect<Accepted>(new RequestCluster("first", 3, 15, 12, 1));

        var rejected = engine.Expect<Rejected>(new RequestCluster("second", vms, bandwidth, compute, 1));

        Assert.Equal(reason, rejected.Reason);
        Assert.Contains(message, rejected.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Expiry_ComesEarliestFirstAndBeforeTheCommandThatNeedsItsRoom()
    {
        var engine = new Engine(Star(20, 20), Using("greedy"));
        engine.Send(new RequestCluster("long", 1, 1, 20, 1, DurationSeconds: 10), time: 100);
        engine.Send(new RequestCluster("short", 1, 1, 20, 1, DurationSeconds: 2), time: 101);
        Assert.Equal(103, engine.NextExpiry);
        Assert.Empty(engine.Expire(102.9));

        var outcome = engine.Apply(new RequestCluster("next", 2, 1, 20, 1), time: 110);

        Assert.Equal(
            [(103.0, new Released(3, "short", ReleaseCause.Expired)), (110.0, new Released(4, "long", ReleaseCause.Expired))],
            outcome.Expiries.Select(entry => (entry.Time, (Released)entry.Events[0])));
        Assert.IsType<Accepted>(outcome.Entry.Events[0]);
        Assert.Null(engine.NextExpiry);
    }

    [Fact]
    public void Clock_WhenSetBack_StandsStill()
    {
        var engine = new Engine(Star(20), Using("greedy"));
        engine.Send(new RequestCluster("a", 1, 1, 1, 1), time: 100);

        engine.Send(new RequestCluster("b", 1, 1, 1, 1, DurationSeconds: 5), time: 40);

        Assert.Equal(105, engine.NextExpiry);
    }

    [Fact]
    public void Measure_GivesEachFigureByItsDefinition()
    {
        var engine = new Engine(new Topology([new Node("h0", 20), new Node("tiny", 1), new Node("s0", 0)], []), Using("gvop"));
        for (var index = 0; index < 130; index++)
        {
            engine.Send(new RequestCluster($"r{index}", 1, 1, 20, index is 0 or 50 or 60 or 70 ? 1000 : 0));
        }

        var metrics = engine.Measure();

        Assert.Equal((4000, 4, 2), (metrics.Tally.Profit, metrics.Violation, metrics.AverageViolation));
        Assert.Equal((1000, 2000, 0.03), (metrics.RelativeProfit, metrics.AverageRelativeProfit, metrics.AcceptanceRatio));
        Assert.Equal(new ResourceUse(Load: 80, Capacity: 21, Overloaded: 1, Drained: 0), metrics.Nodes);
        Assert.Equal((4, 126), (metrics.Tally.Accepted, metrics.Tally.PricedOut));
    }

    [Fact]
    public void Snapshot_UnderAnotherAlgorithm_KeepsTheClustersAndPricesThemAnew()
    {
        var before = new Engine(Star(20), Using("greedy"));
        before.Send(new RequestCluster("a", 1, 1, 20, 500));

        var after = new Engine(Star(20), Using("covce"), before.Snapshot());

        Assert.Equal(500, after.Element("h0").Price, 1e-9);
        Assert.Equal(2, after.Expect<Released>(new ReleaseCluster("a")).Sequence);
    }

    [Fact]
    public void Replay_OfAnEntryThatDoesNotFollow_IsRefused()
    {
        var entry = new Engine(Star(1, 20), Using("greedy")).Apply(new RequestCluster("a", 1, 1, 20, 1), 0).Entry;
        var engine = new Engine(Star(1, 20), Using("greedy"));
        engine.Replay(entry);

        var twice = Assert.Throws<InvalidDataException>(() => engine.Replay(entry));
        var elsewhere = Assert.Throws<InvalidDataException>(() => new Engine(Star(20), Using("greedy")).Replay(entry));

        Assert.Contains("does not follow", twice.Message, StringComparison.Ordinal);
        Assert.Contains("'h1'", elsewhere.Message, StringComparison.Ordinal);
    }
}
