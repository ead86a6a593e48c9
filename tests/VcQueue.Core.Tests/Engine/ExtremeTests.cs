using VcQueue.Contracts;
using static VcQueue.Core.Tests.Site;

namespace VcQueue.Core.Tests;

/// <summary>Commands at the stated limits, which must be answered like any other.</summary>
public class ExtremeTests
{
    [Theory]
    [InlineData("compute")]
    [InlineData("memory")]
    [InlineData("bandwidth")]
    public void Adopt_ByForce_IsRefusedBeforeALoadCouldOverflow(string of)
    {
        var engine = new Engine(Racks(1, 2), new());
        long Need(string name) => name == of ? Limits.Amount : 1;
        var adoption = new AdoptCluster("", Groups("r0-h0:1 r0-h1:1"), Need("bandwidth"), Need("compute"), 0)
        {
            Resources = Amounts(("memory", Need("memory"))),
            Force = true,
        };

        var answers = Enumerable.Range(0, 5).Select(index => engine.Send(adoption with { RequestId = $"a{index}" })).ToList();

        Assert.All(answers[..4], answer => Assert.IsType<Accepted>(answer));
        Assert.Equal(RefusalReason.OverLimit, Assert.IsType<Refused>(answers[4]).Reason);
    }

    [Fact]
    public void Adopt_OfMoreDevicesThanCouldBeNamed_IsRefused()
    {
        var engine = new Engine(Racks(1, 1, gpus: _ => 16), new());

        var refused = engine.Expect<Refused>(
            new AdoptCluster("a", [new("r0-h0", Limits.Vms)], 0, 0, 0) { Resources = Amounts(("gpu", 16_000)), Force = true });

        Assert.Contains("the number of devices", refused.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Rejection_NamesOnlyTheFirstValuesOfALongSelector()
    {
        var selector = Labels("rack", [.. Enumerable.Range(0, Limits.Names).Select(value => $"x{value}")]);

        var rejected = new Engine(Racks(1, 1), new()).Expect<Rejected>(new RequestCluster("a", 1, 0, 1, 1) { Selector = selector });

        Assert.Contains("'rack=x0|x1|x2|x3|x4|x5|x6|x7|…'", rejected.Message, StringComparison.Ordinal);
    }
}
