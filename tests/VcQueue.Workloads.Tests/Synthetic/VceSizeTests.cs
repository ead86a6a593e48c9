using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads.Tests;

public sealed class VceSizeTests
{
    private static readonly SyntheticWorkload Shapes = new() { Vms = new(1, 3), Bandwidth = new(10, 10), Compute = new(20, 20) };

    [Fact]
    public void Calibrate_TwoServersOnOneLink_FollowsTheFormula_AndBorrowsForAShapeThatNeverFits()
    {
        var pair = new Topology([new Node("a", 20), new Node("b", 20)], [new Link("l", "a", "b", 20)]);

        var pattern = VceSize.Calibrate(pair, Shapes);

        // q = 1/2. One VM uses no link: 1/8. Two use half the link: 1/2 + 1/4. Three never fit, and take φ from two: 9/8 + 1/4.
        var benefits = (Shapes with { Pattern = pattern, Count = 50 }).Requests().Select(request => (request.Vms, request.Benefit));
        Assert.Equal([(1, 91), (2, 545), (3, 1000)], benefits.Distinct().Order());
    }

    [Fact]
    public void Calibrate_NothingFits_SaysSo()
    {
        var fault = Assert.Throws<InputException>(() => VceSize.Calibrate(new Topology([new Node("a", 1)], []), Shapes));

        Assert.Contains("no request of these sizes fits", fault.Message);
    }
}
