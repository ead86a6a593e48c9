using VcQueue.Contracts;
using static VcQueue.Core.Tests.Scenario;

namespace VcQueue.Core.Tests;

public class GuaranteeTests
{
    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void Load_ThroughArrivalsDeparturesAndFailures_StaysWithinTheAlgorithmsBound(string algorithm)
    {
        var worst = 0.0;
        Seeds.ForEach(25, random =>
        {
            var engine = new Engine(Datacenter(random), Using(algorithm));
            var (largestBenefit, largestFootprint) = (1.0, 0.0);
            for (var index = 0; index < 300; index++)
            {
                var command = Anything(random, engine.Topology, index);
                foreach (var happened in engine.Apply(command is SetCapacity or Extend ? Request(random, index) : command, index)
                    .Entry.Events)
                {
                    largestBenefit = Math.Max(largestBenefit, (happened as Decision)?.Benefit ?? 0);
                    if (engine.FindCluster((happened as Accepted)?.RequestId ?? (happened as Moved)?.RequestId ?? "") is { } live)
                    {
                        var size = (live.Accepted.Vms * live.Accepted.Compute) + live.Embedding.Links.Sum(link => link.Bandwidth);
                        largestFootprint = Math.Max(largestFootprint, size);
                    }
                }

                var bound = algorithm switch
                {
                    "covce" => 2,
                    "gvop" => Math.Max(1, Math.Log2(1 + (3 * largestFootprint * largestBenefit))),
                    _ => 1,
                };
                var metrics = engine.Measure();
                Assert.Equal(bound, metrics.ViolationBound, 1e-9);
                Assert.InRange(metrics.Violation, 1, algorithm == "covce" ? Math.BitDecrement(bound) : bound);
                worst = Math.Max(worst, metrics.Violation);
            }
        });
        Assert.Equal(algorithm is "covce" or "gvop", worst > 1);
    }

    [Fact]
    public void Covce_WithUnitDemandsThatOfferAlpha_NeverUsesAFullElement() => Seeds.ForEach(300, random =>
    {
        var (capacity, benefit) = (random.Next(1, 30), random.Next(2) == 0 ? random.Next(1, 2000) : Math.Pow(10, 18 * random.NextDouble()));
        var engine = new Engine(Star(capacity), Using("covce"));
        for (var index = 0; index < capacity + 3; index++)
        {
            engine.Send(new RequestCluster($"r{index}", 1, 1, 1, benefit));
        }

        Assert.Equal(capacity, engine.Element("h0").Load);
    });

    [Theory]
    [InlineData("covce")]
    [InlineData("gvop")]
    public void PrimalCost_IsAnUpperBoundOnTheBestOfflineProfit(string algorithm) => Seeds.ForEach(200, random =>
    {
        // On one server the offline problem is a knapsack, so its optimum is known exactly.
        var capacity = random.Next(5, 40);
        var engine = new Engine(Star(capacity), Using(algorithm));
        var bestWithin = new double[capacity + 1];
        for (var index = 0; index < 40; index++)
        {
            var request = new RequestCluster($"r{index}", random.Next(1, 4), 1, random.Next(1, 12), random.Next(1, 1001));
            engine.Send(request);
            for (var room = capacity; room >= request.Vms * request.Compute; room--)
            {
                bestWithin[room] = Math.Max(bestWithin[room], bestWithin[room - (request.Vms * request.Compute)] + request.Benefit);
            }

            Assert.True(engine.Measure().PrimalCost >= bestWithin[capacity] - 1e-6);
        }
    });

    [Theory]
    [InlineData("covce")]
    [InlineData("gvop")]
    public void Prices_AtTheEndOfAStream_AreDualFeasibleForEveryRequestInIt(string algorithm) => Seeds.ForEach(20, random =>
    {
        var engine = new Engine(Datacenter(random), Using(algorithm));
        var decisions = Enumerable.Range(0, 200).Select(index => (Decision)engine.Send(Request(random, index))).ToList();
        var surplusOf = (Decision decision) => decision is Accepted accepted ? accepted.Benefit - accepted.Price : 0;

        var expected = engine.Elements().Sum(element => element.Capacity * element.Price) + decisions.Sum(surplusOf);
        Assert.Equal(expected, engine.Measure().PrimalCost, expected * 1e-12);
        Assert.All(decisions, decision =>
        {
            var quote = engine.Expect<Quoted>(new QuoteCluster("q", decision.Vms, decision.Bandwidth, decision.Compute, 0));
            Assert.True((quote.Price ?? double.PositiveInfinity) + surplusOf(decision) >= decision.Benefit - 1e-6);
        });
    });

    [Fact]
    public void Gvop_PrimalCost_IsAtMostProfitPlusTwoForEachAcceptedRequest() => Seeds.ForEach(30, random =>
    {
        var engine = new Engine(Datacenter(random), Using("gvop"));
        for (var index = 0; index < 300; index++)
        {
            engine.Send(Request(random, index));
            var metrics = engine.Measure();
            Assert.True(metrics.PrimalCost <= metrics.Tally.Profit + (2 * metrics.Tally.Accepted) + 1e-6);
        }
    });

    [Fact]
    public void Covce_WithDemandsAsLargeAsTheCapacity_CanEarnAThousandthOfTheOptimum()
    {
        var engine = new Engine(new Topology([new Node("h0", 20)], []), Using("covce"));

        engine.Expect<Accepted>(new RequestCluster("a", 1, 1, 20, 1));

        Assert.Equal(RejectionReason.PricedOut, engine.Expect<Rejected>(new RequestCluster("b", 1, 1, 20, 1000)).Reason);
        Assert.Equal((1, 1000), (engine.Measure().Tally.Profit, engine.Measure().Alpha));
    }

    [Fact]
    public void ExponentialPrice_FollowsAlphaAndTheSizeOfTheSubstrate()
    {
        var engine = new Engine(Star(20), Using("covce"));
        static double Price(double size, double alpha, double ratio) => (Math.Pow(1 + (size * alpha), ratio) - 1) / size;

        engine.Send(new RequestCluster("a", 1, 1, 5, 100));
        Assert.Equal(Price(3 * 20, 100, 0.25), engine.Element("h0").Price, 1e-12);

        engine.Expect<Rejected>(new RequestCluster("too-large", 1, 1, 21, 900));
        Assert.Equal(Price(3 * 20, 900, 0.25), engine.Element("h0").Price, 1e-12);

        engine.Send(new Extend("more", [new Node("h1", 50)], []));
        Assert.Equal(Price(4 * 50, 900, 0.25), engine.Element("h0").Price, 1e-12);

        engine.Send(new SetCapacity("less", 10, Node: "h1"));
        Assert.Equal(Price(4 * 20, 900, 0.25), engine.Element("h0").Price, 1e-12);
    }

    [Fact]
    public void MultiplicativePrice_AfterARelease_IsTheUpdateFoldedOverTheClustersThatStay()
    {
        var engine = new Engine(Star(20), Using("gvop"));
        engine.Send(new RequestCluster("a", 1, 1, 20, 1000));
        engine.Send(new RequestCluster("b", 1, 1, 5, 1000));
        engine.Send(new RequestCluster("c", 1, 1, 10, 1000));

        engine.Send(new ReleaseCluster("b"));

        Assert.Equal((Math.Sqrt(2) / 20) + ((Math.Sqrt(2) - 1) / 10), engine.Element("h0").Price, 1e-12);
    }

    [Theory]
    [InlineData("covce")]
    [InlineData("gvop")]
    public void MaxBenefit_FixesAlphaAndCapsTheOfferButNotTheProfit(string algorithm)
    {
        var engine = new Engine(Star(20), Using(algorithm) with { MaxBenefit = 0.5 });

        engine.Expect<Accepted>(new RequestCluster("a", 1, 1, 20, 1e9));

        Assert.Equal(RejectionReason.PricedOut, engine.Expect<Rejected>(new RequestCluster("b", 1, 1, 20, 1e9)).Reason);
        Assert.Equal((0.5, 1e9), (engine.Measure().Alpha, engine.Measure().Tally.Profit));
    }

    [Theory]
    [MemberData(nameof(Algorithms), MemberType = typeof(Scenario))]
    public void Figures_WithExtremeBenefitsAndCapacities_StayFinite(string algorithm)
    {
        var engine = new Engine(Star(Limits.Amount, 20), Using(algorithm));

        Assert.Equal(RefusalReason.OverLimit, engine.Expect<Refused>(new RequestCluster("absurd", 1, 1, 1, 1e300)).Reason);
        engine.Expect<Accepted>(new RequestCluster("rich", 1, 1, Limits.Amount, Limits.Money));
        foreach (var capacity in new[] { 1, 0 })
        {
            engine.Send(new SetCapacity($"to-{capacity}", capacity, Node: "h0"));
            engine.Expect<Accepted>(new RequestCluster($"small-{capacity}", 1, 1, 1, Limits.Money));

            var metrics = engine.Measure();
            double[] figures =
                [metrics.PrimalCost, metrics.Violation, metrics.AverageViolation, .. engine.Elements().Select(element => element.Price)];
            Assert.All(figures, figure => Assert.True(double.IsFinite(figure)));
            Assert.True(metrics.Violation >= Limits.Amount);
        }
    }
}
