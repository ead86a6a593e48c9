using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads.Tests;

public class TopologyDiffTests
{
    private static readonly Topology Pair = Files.Topology("source,target\nh1,sw\nh2,sw\n", new() { Switches = "sw" });
    private static readonly Topology Other = Files.Topology("source,target\nh3,sw\nh4,sw\n", new() { Switches = "sw" });

    [Fact]
    public void Diff_AlongAnyHistory_LeavesInUseExactlyTheLatestHardware()
    {
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            Topology[] choices = [RandomTopology.Make(random), RandomTopology.Make(random), RandomTopology.Make(random)];
            List<Topology> history = [choices[0]];
            var engine = EngineOn(history[0]);
            for (var step = 0; step < 6; step++)
            {
                engine.Apply(new RequestCluster($"r{step}", 3, 2, 5, 1), 0);
                history.Add(choices[random.Next(0, 3)]);

                Send(engine, TopologyDiff.Of(history));

                Assert.True(Describe(history[^1], _ => true).SequenceEqual(InUse(engine)), $"Seed {seed}, step {step}");
                Assert.DoesNotContain(Removed(engine), state => state.Load + state.Capacity > 0);
            }
        }
    }

    [Fact]
    public void Diff_AlongAnyHistoryOfMachines_LeavesEachWithItsLatestResourcesLabelsAndState()
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            List<Topology> history = [RandomTopology.Make(random, hasMachines: true)];
            var engine = EngineOn(history[0]);
            for (var step = 0; step < 4; step++)
            {
                history.Add(RandomTopology.Make(random, hasMachines: true));

                Send(engine, TopologyDiff.Of(history));

                foreach (var (index, node) in engine.Engine.Topology.Nodes.Index())
                {
                    var wanted = history[^1].Nodes.FirstOrDefault(latest => latest.Id == node.Id)
                        ?? new Node(node.Id, 0) { Labels = node.Labels, Drained = true };
                    Assert.Equal(
                        $"{seed} {wanted.Capacity} {wanted.Resources} {wanted.Labels} {wanted.Drained}",
                        $"{seed} {node.Capacity} {node.Resources} {node.Labels} {engine.Engine.HardwareOf(index).Drained}");
                }
            }
        }
    }

    [Theory]
    [InlineData("tor a b c", "tor b c", null, "'1' is 'a' in")]
    [InlineData("a b tor", "new a b tor", null, "--node-id-attribute label")]
    [InlineData("tor a b c", "tor b c", "label", "a")]
    [InlineData("tor a b c", "tor b c", "id", "3")]
    [InlineData("tor a b c", "tor renamed b", null, "3")]
    public void Diff_OfFilesThatNumberNodesByPosition_NeverFailsAnotherServerUnasked(
        string old, string next, string? attribute, string expected)
    {
        static string Gml(string names) =>
            $"graph [ {string.Concat(names.Split(' ').Select((name, id) => $"node [ id {id} label \"{name}\" ] "))}]";
        Topology[] Load() => Files.InFolder(
            path => TopologyLoader.LoadHistory([path("old"), path("new")], new() { NodeIdAttribute = attribute }),
            ("old", Gml(old)),
            ("new", Gml(next)));

        if (expected.Length > 1)
        {
            Assert.Contains(expected, Assert.Throws<InputException>(Load).Message);
        }
        else
        {
            Assert.Equal(expected, Assert.Single(TopologyDiff.Of(Load()).Commands.OfType<Fail>()).Node);
        }
    }

    [Fact]
    public void Diff_ThereAndBackAndThereAgain_NeedsOnlyALabelToBeNewEachTime()
    {
        var engine = EngineOn(Pair);
        foreach (var (step, (old, next)) in new[] { (Pair, Other), (Other, Pair), (Pair, Other) }.Index())
        {
            Send(engine, TopologyDiff.Of([old, next], label: $"change{step}"));

            Assert.Equal(Describe(next, _ => true), InUse(engine));
        }
    }

    [Fact]
    public void Diff_MadeTwice_IsTheSameAndIsHarmlessToSendTwice()
    {
        var engine = EngineOn(Pair);
        Send(engine, TopologyDiff.Of([Pair, Other]));

        Assert.All(TopologyDiff.Of([Pair, Other]).Commands, command => Assert.Equal(OutcomeKind.Repeat, engine.Apply(command, 0).Kind));
        Assert.Empty(TopologyDiff.Of([Pair, Pair]).Commands);
    }

    [Theory]
    [InlineData(Removal.Fail, 1)]
    [InlineData(Removal.Drain, 0)]
    public void Diff_ThatReplacesTheServers_MovesAClusterOnceOrLetsItStay(Removal removal, int moves)
    {
        var engine = EngineOn(Pair);
        engine.Apply(new RequestCluster("r", 1, 1, 20, 1), 0);

        Send(engine, TopologyDiff.Of([Pair, Other], removal));

        var metrics = engine.Engine.Measure();
        Assert.Equal((moves, 1, 1.0), (metrics.Tally.Moved, metrics.ActiveClusters, metrics.Violation));
        Assert.Equal(Describe(Other, _ => true), InUse(engine));
    }

    [Fact]
    public void Diff_OfAGeneratorThatGrew_LeavesRenumberedCablesAlone()
    {
        var diff = TopologyDiff.Of([TopologyGenerators.LeafSpine(1, 1, 2), TopologyGenerators.LeafSpine(1, 1, 3)]);

        Assert.Equal((2, 0, 0), (diff.Added, diff.Changed, diff.Removed));
        Assert.Equal([new("l2", "h2--s0"), new("l3", "l2")], diff.Renamed);
    }

    [Fact]
    public void Diff_OfOneCapacity_IsOneSetCapacity()
    {
        var larger = new Topology(Pair.Nodes.Select(node => node.Id == "h2" ? node with { Capacity = 64 } : node), Pair.Links);

        var command = Assert.Single(TopologyDiff.Of([Pair, larger]).Commands);

        Assert.Equal(new SetCapacity(command.CommandId, 64, Node: "h2"), command);
    }

    [Fact]
    public void Diff_ThatAddsMegabytes_IsSplitIntoMessagesThatAWorkerTakes()
    {
        var nodes = Enumerable.Range(0, 1500).Select(index => new Node($"{new string('é', 200)}{index}", 1)).ToList();
        var large = new Topology([.. Pair.Nodes, .. nodes], [.. Pair.Links, .. nodes.Select(node => new Link(node.Id, node.Id, "sw", 1))]);
        var engine = EngineOn(Pair);
        var diff = TopologyDiff.Of([Pair, large]);

        Send(engine, diff);

        Assert.True(diff.Commands.OfType<Extend>().Sum(extend => CommandJson.ToUtf8(extend).Length) > Limits.MessageBytes);
        Assert.Equal(Describe(large, _ => true), InUse(engine));
    }

    private static ExactlyOnceEngine EngineOn(Topology topology) => new(
        new Engine(topology, new EngineOptions { Algorithm = Algorithm.Greedy }),
        new TransientIdMemory(),
        ExactlyOnceEngine.DefaultRetention);

    private static void Send(ExactlyOnceEngine engine, TopologyDiff diff) => Assert.All(diff.Commands, command =>
    {
        var outcome = engine.Apply(CommandJson.Read(CommandJson.ToUtf8(command)), 0);
        Assert.Equal(OutcomeKind.New, outcome.Kind);
        Assert.IsType<SubstrateChanged>(outcome.Entry.Events[0]);
    });

    private static IEnumerable<ElementState> Removed(ExactlyOnceEngine engine) => Enumerable.Range(0, engine.Engine.Topology.ElementCount)
        .Where(element => engine.Engine.HardwareOf(element).Drained).Select(engine.Engine.StateOf);

    private static IEnumerable<string> InUse(ExactlyOnceEngine engine) =>
        Describe(engine.Engine.Topology, element => !engine.Engine.HardwareOf(element).Drained);

    // A link goes by its ends, since the substrate may know it by another id.
    private static IEnumerable<string> Describe(Topology graph, Func<int, bool> counts) =>
        Enumerable.Range(0, graph.ElementCount).Where(counts).Select(element =>
        {
            var link = graph.IsNode(element) ? null : graph.Links[element - graph.Nodes.Count];
            var name = link is null ? graph.IdOf(element) : LinkNames.Ends(link.Source, link.Target).ToString();
            return $"{name} {graph.CapacityOf(element)} {graph.CostOf(element)}";
        }).Order(StringComparer.Ordinal);
}
