namespace VcQueue.Lab.Tests;

public sealed class RelaxedTermsTests
{
    private static readonly Topology Plain = TopologyGenerators.LeafSpine(2, 2, 3);

    private static readonly Topology Machines = new(
        [
            .. Plain.Nodes.Select((node, index) => node.Capacity == 0 ? node : node with
            {
                Resources = new Dictionary<string, long> { ["gpu"] = 4 },
                Labels = new Dictionary<string, string> { ["rack"] = $"r{index % 2}" },
            }),
        ],
        Plain.Links);

    [Theory]
    [InlineData(Routing.Path, false)]
    [InlineData(Routing.Path, true)]
    [InlineData(Routing.Ecmp, false)]
    public void Bound_WithResourcesRulesAndMissingTerms_IsAboveWhatAnEngineEarnsWithHindsight(Routing routing, bool noTransit)
    {
        var options = new EngineOptions { Algorithm = Algorithm.Greedy, Routing = routing, NoTransit = noTransit };
        var graph = RoutedTopology.GraphOf(Machines, options);
        for (var seed = 0; seed < 6; seed++)
        {
            var random = new Random(seed);
            var stream = Enumerable.Range(0, 40).Select(index => RandomRequest(random, index, plain: seed % 3 == 0)).ToList();
            var engine = new Engine(Machines, options);
            foreach (var request in stream.OrderByDescending(request => request.Benefit / request.Vms))
            {
                engine.Apply(request, 0);
            }

            var bound = new BoundSolver(graph).Solve(OfflineProblem.Of(graph, stream, options), new Deadline(TimeSpan.FromMinutes(1)));

            Assert.InRange(engine.Measure().Tally.Profit / bound.Value, 0.4, 1);
        }
    }

    [Fact]
    public void Bound_WhereOnlyAResourceIsScarce_IsWhatTheBestRequestsPayForIt()
    {
        var stream = Enumerable.Range(1, 100).Select(benefit => new RequestCluster($"r{benefit}", 1, 0, 0, benefit)
        {
            Resources = new Dictionary<string, long> { ["gpu"] = 4 },
        });
        var problem = OfflineProblem.Of(Machines, stream);

        var result = new OfflineSolver(problem).Solve(gap: 0, new Deadline(TimeSpan.FromMinutes(1)), searches: 2);

        Assert.Equal(100 + 99 + 98 + 97 + 96 + 95, result.UpperBound, 0.01);
        Assert.Contains("resources", problem.Caveat);
        Assert.Empty(result.Schedule.Bookings);
    }

    [Fact]
    public void Of_AnAdoptionOrAResize_IsRefused_ButNotADryRun()
    {
        Command[] unboundable = [new AdoptCluster("a", [new VmGroup("h0", 1)], 1, 1, 1), new ResizeCluster("c", "a", Vms: 2)];

        Assert.All(unboundable, command =>
            Assert.Contains(command.Type, Assert.Throws<UnboundableException>(() => OfflineProblem.Of(Plain, [command])).Message));
        Assert.Null(OfflineProblem.Of(Plain, [new Fail("f", "h0") { DryRun = true }]).Caveat);
    }

    private static RequestCluster RandomRequest(Random random, int index, bool plain)
    {
        var request = new RequestCluster($"r{index}", random.Next(1, 5), random.Next(1, 12), random.Next(2, 15), random.Next(1, 100));
        var gpus = new Dictionary<string, long> { ["gpu"] = random.Next(1, 4) };
        return (plain ? 0 : random.Next(6)) switch
        {
            1 => request with { Resources = gpus },
            2 => request with { Resources = gpus, Compute = 0 },
            3 => request with { Bandwidth = 0 },
            4 => request with { Within = "rack", MaxPerNode = 2 },
            5 => request with { NoBenefit = true, Benefit = 0 },
            _ => request,
        };
    }
}
