using System.Text.Json;
using VcQueue.Contracts;

namespace VcQueue.Core.Tests;

public class EmbeddingOracleTests
{
    [Fact]
    public void Cheapest_OnSmallMultigraphs_EqualsBruteForce()
    {
        var fitting = 0;
        Seeds.ForEach(3000, random =>
        {
            var instance = Instance.Random(random, mostNodes: 5, mostVms: 4);
            fitting += AssertAgrees(instance, BruteForce.Cheapest(instance)) ? 1 : 0;
        });
        Assert.InRange(fitting, 500, 2500);
    }

    [Theory]
    [InlineData(12, 8, 2500)]
    [InlineData(40, 25, 600)]
    [InlineData(120, 80, 60)]
    public void Cheapest_OnLargerMultigraphs_EqualsOrTools(int mostNodes, int mostVms, int cases) => Seeds.ForEach(cases, random =>
    {
        var instance = Instance.Random(random, mostNodes, mostVms);
        AssertAgrees(instance, UnprunedOracle.Cheapest(instance));
    });

    [Fact]
    public void Cheapest_OnWornDatacenters_EqualsOrTools()
    {
        Topology[] wirings =
        [
            TopologyGenerators.FatTree(4),
            TopologyGenerators.FatTree(6),
            TopologyGenerators.MDCube(4, 1, 3),
            TopologyGenerators.LeafSpine(3, 6, 5),
        ];
        Seeds.ForEach(400, random =>
        {
            var instance = Instance.Worn(random, wirings[random.Next(wirings.Length)], mostVms: 20);
            AssertAgrees(instance, UnprunedOracle.Cheapest(instance));
        });
    }

    [Fact]
    public void Cheapest_AfterOtherQuestionsAndRooms_AnswersAsANewOracleDoes() => Seeds.ForEach(40, random =>
    {
        var wiring = TopologyGenerators.FatTree(4);
        var used = new EmbeddingOracle(wiring);
        for (var round = 0; round < 10; round++)
        {
            var instance = Instance.Worn(random, wiring, mostVms: 1);
            instance.Load(used);
            for (var question = 0; question < 30; question++)
            {
                var shape = new Shape(random.Next(1, 9), random.Next(1, 13), random.Next(1, 21));
                var budget = new[] { 0, 100, 10_000, double.PositiveInfinity }[random.Next(4)];
                Assert.Equal(
                    JsonSerializer.Serialize(instance.NewOracle().Cheapest(shape, budget)),
                    JsonSerializer.Serialize(used.Cheapest(shape, budget)));
            }
        }
    });

    [Theory]
    [InlineData(1e-200, double.PositiveInfinity)]
    [InlineData(1e-30, 1e18)]
    [InlineData(1e-9, 1000)]
    [InlineData(1e100, double.PositiveInfinity)]
    public void Cheapest_WithPricesOfAnyMagnitude_StaysExact(double unit, double budget) => Seeds.ForEach(150, random =>
    {
        var instance = Instance.Random(random, mostNodes: 12, mostVms: 8);
        var graph = new Topology([.. instance.Graph.Nodes, new Node("dear", 0)], instance.Graph.Links);
        var oracle = new EmbeddingOracle(graph);
        for (var element = 0; element < graph.ElementCount; element++)
        {
            oracle.Set(element, graph.CapacityOf(element), graph.IdOf(element) == "dear" ? 1e150 : graph.CostOf(element) * unit);
        }

        var (expected, answer) = (UnprunedOracle.Cheapest(instance), oracle.Cheapest(instance.Shape, budget));

        Assert.Equal(expected is null ? OracleStatus.DoesNotFit : OracleStatus.Found, answer.Status);
        Assert.Equal((expected?.Price ?? 0) * unit, answer.Price, answer.Price * 1e-9);
    });

    [Fact]
    public void Cheapest_PastTheWorkLimit_GivesUpAndLearnsNothingFalse()
    {
        var instance = new Instance(TopologyGenerators.FatTree(8), new Shape(100, 1, 20));
        var oracle = instance.NewOracle(workLimit: 300);

        Assert.Equal(OracleStatus.TooHard, oracle.Cheapest(instance.Shape).Status);
        Assert.Equal(OracleStatus.TooHard, oracle.Cheapest(instance.Shape, budget: 0).Status);
        Assert.Equal(OracleStatus.Found, instance.NewOracle().Cheapest(instance.Shape).Status);
    }

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(1, -1)]
    [InlineData(1, double.NaN)]
    [InlineData(1, double.PositiveInfinity)]
    public void Set_WithAnImpossibleRoomOrPrice_Throws(long room, double price) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new EmbeddingOracle(TopologyGenerators.FatTree(2)).Set(0, room, price));

    private static bool AssertAgrees(Instance instance, (double Price, long LinkLoad)? expected)
    {
        Assert.Equal(expected, instance.Verify(instance.NewOracle().Cheapest(instance.Shape)));
        var atItsPrice = instance.NewOracle().Cheapest(instance.Shape, expected?.Price ?? 1000);
        Assert.Equal(expected is null ? OracleStatus.DoesNotFit : OracleStatus.OverBudget, atItsPrice.Status);
        Assert.Equal(expected, instance.Verify(instance.NewOracle().Cheapest(instance.Shape, (expected?.Price ?? 0) + 0.5)));
        return expected is not null;
    }
}
