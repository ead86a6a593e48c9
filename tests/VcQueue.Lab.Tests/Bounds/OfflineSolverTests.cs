namespace VcQueue.Lab.Tests;

public sealed class OfflineSolverTests
{
    private static Deadline Ample => new(TimeSpan.FromMinutes(5));

    [Theory]
    [InlineData(false, 1, 1.08)]
    [InlineData(false, 100_000, 1.35)]
    [InlineData(true, 1, 1.35)]
    public void Bounds_OnSmallInstances_AreEachAboveTheIntegerOptimum_AndCloseOnAverage(bool departures, long unit, double mostRatio)
    {
        double bounds = 0, optima = 0;
        for (var seed = 0; seed < 40; seed++)
        {
            var instance = SmallInstance.Of(seed, departures, unit);
            var optimum = IntegerOptimum.Of(instance.Topology, instance.Requests);
            List<double> onTheWay = [];

            var found = new BoundSolver(instance.Topology).Solve(instance.Problem, Ample, onTheWay.Add);

            Assert.True(found.Solved, $"Seed {seed} was not solved.");
            Assert.Equal(unit == 1, found.Servers is not null);
            Assert.Equal(found.Least.Value, onTheWay.Min());
            Assert.True(found.Least.Value >= optimum, $"Seed {seed}: the bound {found.Least.Value} is below the optimum {optimum}.");
            (bounds, optima) = (bounds + found.Least.Value, optima + optimum);
        }

        Assert.InRange(bounds / optima, 1, mostRatio);
    }

    [Theory]
    [InlineData(false, 0.99)]
    [InlineData(true, 0.9)]
    public void Schedule_OnSmallInstances_NeverBeatsTheIntegerOptimum_AndComesClose(bool departures, double leastShare)
    {
        double achieved = 0, optima = 0;
        for (var seed = 100; seed < 112; seed++)
        {
            var instance = SmallInstance.Of(seed, departures);
            var optimum = IntegerOptimum.Of(instance.Topology, instance.Requests);

            var result = new OfflineSolver(instance.Problem).Solve(gap: 1e-6, Ample, searches: 2);

            Assert.InRange(optimum, result.Schedule.Profit, result.UpperBound);
            (achieved, optima) = (achieved + result.Schedule.Profit, optima + optimum);
        }

        Assert.InRange(achieved / optima, leastShare, 1);
    }

    [Fact]
    public void Bound_VmsOfOverHalfAServer_CountsOneToAServer()
    {
        var topology = TopologyGenerators.LeafSpine(1, 1, 4);
        var requests = Enumerable.Range(0, 20).Select(index => new RequestCluster($"r{index}", 1, 1, Compute: 11, Benefit: 10));

        var found = new BoundSolver(topology).Solve(OfflineProblem.Of(topology, requests), Ample);

        Assert.Equal(40, found.Network.Value, 0.01);
    }

    [Fact]
    public void Bound_FullServersStrandTheirLinks_SeesWhatTheNetworkRelaxationMisses()
    {
        // Taken singly, the servers hold three whole-server requests and the small VMs, and the links hold all their lanes.
        var topology = TopologyGenerators.LeafSpine(1, 1, 4, nodeCapacity: 8, linkCapacity: 4);
        List<RequestCluster> requests =
        [
            .. Enumerable.Range(0, 3).Select(index => new RequestCluster($"whole{index}", 1, 1, Compute: 8, Benefit: 10)),
            new("spread", Vms: 3, Bandwidth: 4, Compute: 3, Benefit: 19),
        ];

        var found = new BoundSolver(topology).Solve(OfflineProblem.Of(topology, requests), Ample);

        Assert.InRange(found.Least.Value, IntegerOptimum.Of(topology, requests), 0.95 * found.Network.Value);
    }

    [Fact]
    public void Bound_OracleGivesUpOnSomeShapes_StaysValid()
    {
        var givenUp = 0;
        for (var seed = 0; seed < 20; seed++)
        {
            var instance = SmallInstance.Of(seed);
            var pricing = new PricingProblem(
                instance.Topology,
                (oracle, shape, budget) =>
                    shape.Vms % 2 == 0 && ++givenUp > 0 ? new(OracleStatus.TooHard) : oracle.Cheapest(shape, budget));

            var (bound, _) = new NetworkRelaxation(instance.Topology, pricing)
                .Solve(instance.Problem, ShapeDemand.Of(instance.Problem), Ample, null);

            Assert.True(bound.Value >= IntegerOptimum.Of(instance.Topology, instance.Requests), $"Seed {seed}");
        }

        Assert.True(givenUp > 20);
    }

    [Fact]
    public void Solve_InterruptedBeforeItStarts_GivesAValidBound()
    {
        var instance = SmallInstance.Of(3);

        var result = new OfflineSolver(instance.Problem).Solve(0, new Deadline(TimeSpan.FromMinutes(5), new CancellationToken(true)), 2);

        Assert.False(result.RelaxationSolved);
        Assert.InRange(result.UpperBound, IntegerOptimum.Of(instance.Topology, instance.Requests), instance.Problem.TotalBenefit);
    }

    [Theory]
    [InlineData(1e18, 1)]
    [InlineData(1e-9, 1e-12)]
    [InlineData(0, 0)]
    public void Solve_ExtremeBenefits_FindsTheOneThatFits(double highest, double others)
    {
        var topology = new Topology([new Node("only", 20)], []);
        RequestCluster[] requests =
            [new("a", 1, 1, 20, others), new("b", 1, 1, 20, highest), new("c", 1, 1, 20, others), new("d", 2, 1, 20, highest)];

        var result = new OfflineSolver(OfflineProblem.Of(topology, requests)).Solve(0.01, Ample, 2);

        Assert.Equal(highest, result.Schedule.Profit);
        Assert.InRange(result.UpperBound, highest, highest * 1.001);
    }

    [Fact]
    public void Solve_TheThesissFatTree_ClosesToFivePercent()
    {
        var problem = OfflineProblem.Of(TopologyGenerators.FatTree(12), new SyntheticWorkload().Requests());

        var result = new OfflineSolver(problem).Solve(0.05, Ample, 2);

        Assert.InRange(result.Gap, 0, 0.05);
    }

    [Fact]
    public void Refined_FindsTheTiersOfAFatTree_AndSplitsThemWhereTheWiringDiffers()
    {
        var regular = TopologyGenerators.FatTree(6);

        Assert.Equal([54, 18, 18, 9, 54, 54, 54], ElementClasses.Refined(regular).All.Select(members => members.Count));
        Assert.True(ElementClasses.Refined(new Topology(regular.Nodes, regular.Links.SkipLast(1))).All.Count > 14);
    }
}
