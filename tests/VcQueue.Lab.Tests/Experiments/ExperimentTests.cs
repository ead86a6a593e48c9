namespace VcQueue.Lab.Tests;

public sealed class ExperimentTests
{
    private static readonly Topology FatTree = TopologyGenerators.FatTree(4);
    private static readonly SyntheticWorkload Stream = new() { Count = 250 };

    [Fact]
    public void Run_CountsEachWindowByItself_AndEndsWithTheEnginesFigures()
    {
        var options = new EngineOptions { Algorithm = Algorithm.Gvop };
        var engine = new Engine(FatTree, options);
        var accepted = Stream.Requests().Select(request => engine.Apply(request, 0).Entry.Events[0] is Accepted).ToList();

        var run = Run.Of(FatTree, options, [.. Stream.Requests()], CancellationToken.None);

        Assert.Equal([100, 200, 250], run.Windows.Select(window => window.Requests));
        Assert.Equal(
            accepted.Chunk(100).Select(window => window.Average(yes => yes ? 1.0 : 0)),
            run.Windows.Select(window => window.AcceptanceRatio));
        Assert.Equal(accepted, run.FirstVerdicts.Select(verdict => verdict.Rejection is null));
        var metrics = engine.Measure();
        Assert.True(metrics.AverageViolation > 1);
        Assert.Equal((metrics.RelativeProfit, metrics.AverageRelativeProfit), (run.Final.RelativeProfit, run.Final.AverageRelativeProfit));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(20.0)]
    public void CarryOut_GivesTheSameOnAnyNumberOfThreads_AndNoSafeAlgorithmPassesTheBound(double? meanDuration)
    {
        var streams = Enumerable.Range(1, 3)
            .Select(seed => new StreamSource(seed, () => [.. (Stream with { Seed = seed, MeanDuration = meanDuration }).Requests()]));
        var plan = new ExperimentPlan([new Scenario("fat-tree:4", FatTree, "random", [.. streams])], Algorithm.All)
        {
            BoundTimeLimit = TimeSpan.FromMinutes(5),
        };

        var alone = new Experiment(plan with { Threads = 1 }).CarryOut(CancellationToken.None).Single();
        var together = new Experiment(plan with { Threads = 4 }).CarryOut(CancellationToken.None).Single();

        Assert.Equal(alone.Bounds, together.Bounds);
        Assert.Equal(WindowsOf(alone), WindowsOf(together));
        var safe = Algorithm.All.Where(algorithm => alone.Final(algorithm, sample => sample.Violation).Most == 1).ToList();
        Assert.Contains(Algorithm.Greedy, safe);
        Assert.All(safe, algorithm => Assert.InRange(alone.ShareOfBound(algorithm)!.Value.Most, 0.05, 1));

        static IEnumerable<Sample> WindowsOf(ScenarioResult result) =>
            result.Runs.Values.SelectMany(runs => runs).SelectMany(run => run.Windows);
    }

    [Fact]
    public void Spread_IsTheSampleDeviation()
    {
        Assert.Equal(new Spread(4, 2, 2, 6), Spread.Of([2, 4, 6]));
        Assert.Equal(new Spread(5, 0, 5, 5), Spread.Of([5]));
    }
}
