using VcQueue.Contracts;

namespace VcQueue.Workloads.Tests;

public class SyntheticWorkloadTests
{
    [Fact]
    public void SeededRandom_FromZero_GivesSplitMix64sFirstOutput() => Assert.Equal(0xE220A8397B1DCDAF, new SeededRandom(0).NextBits());

    [Fact]
    public void Requests_OfASeed_NeverChange() => Assert.Equal(
        [new RequestCluster("r0", 7, 12, 4, 467, 1.054) { At = 0 }, new RequestCluster("r1", 12, 5, 17, 35, 0.557) { At = 1 }],
        new SyntheticWorkload { Count = 2, MeanDuration = 1 }.Requests());

    [Fact]
    public void Requests_ByDefault_CoverTheirRangesAndStayForGood()
    {
        var requests = new SyntheticWorkload().Requests().ToList();

        Assert.Equal(6400, requests.Count);
        Assert.Equal(Enumerable.Range(3, 12), requests.Select(request => request.Vms).Distinct().Order());
        Assert.Equal(Enumerable.Range(4, 9), requests.Select(request => (int)request.Bandwidth).Distinct().Order());
        Assert.Equal(Enumerable.Range(4, 17), requests.Select(request => (int)request.Compute).Distinct().Order());
        Assert.Equal((1, 1000), (requests.Min(request => request.Benefit), requests.Max(request => request.Benefit)));
        Assert.DoesNotContain(requests, request => request.At is not null || request.DurationSeconds is not null);
    }

    [Theory]
    [InlineData("reqsize", 1, 12 * (5 + 17))]
    [InlineData("wave", 0, 400)]
    [InlineData("wave", 10, 652.441295)]
    [InlineData("peak-10", 0, 10)]
    [InlineData("peak-100", 99, 1)]
    [InlineData("PEAK-1000", 200, 1000)]
    public void Requests_UnderAPattern_PayWhatItSaysForTheSameShapes(string pattern, int index, double benefit) => Assert.Equal(
        new SyntheticWorkload().Requests().ElementAt(index) with { Benefit = benefit },
        new SyntheticWorkload { Pattern = BenefitPattern.Find(pattern)! }.Requests().ElementAt(index));

    [Fact]
    public void Durations_AreExponentialAroundTheMean()
    {
        var stays = new SyntheticWorkload { MeanDuration = 170, Count = 50_000 }.Requests().Select(r => r.DurationSeconds!.Value).ToList();

        Assert.Equal(170, stays.Average(), tolerance: 3);
        Assert.Equal(Math.Exp(-1), stays.Average(stay => stay > 170 ? 1 : 0), tolerance: 0.01);
    }

    [Fact]
    public void Requests_WithResourcesRulesAndTenants_KeepTheShapesOfTheirSeed()
    {
        var plain = new SyntheticWorkload { Count = 200 };
        var rich = plain with
        {
            NoBenefit = true,
            Resources = new Dictionary<string, IReadOnlyList<WholeRange>> { ["gpu"] = [new(0, 0), new(500, 501)] },
            Rules = new PlacementRules(Within: "rack"),
            Tenants = ["a", "b"],
        };

        var requests = rich.Requests().ToList();

        Assert.Equal(plain.Requests().Select(one => (one.Vms, one.Compute)), requests.Select(one => (one.Vms, one.Compute)));
        Assert.Equal([null, 500, 501], requests.Select(one => one.Resources?["gpu"]).Distinct().Order());
        Assert.Equal(["a", "b"], requests.Select(one => one.Tenant).Distinct().Order());
        Assert.All(requests, one => Assert.Equal((true, 0, "rack"), (one.NoBenefit, one.Benefit, one.Within)));
        Assert.All(requests, one => Assert.StartsWith($"{one.Tenant}/r", one.RequestId));
    }
}
