using VcQueue.Contracts;

namespace VcQueue.Core.Tests;

/// <summary>A question for the oracle: a graph whose capacities are the rooms and whose costs are the unit prices, and a shape.</summary>
internal sealed record Instance(Topology Graph, Shape Shape)
{
    /// <summary>A multigraph with mixed rooms, parallel links, leaves, compute on inner nodes, and often several parts.</summary>
    public static Instance Random(Random random, int mostNodes, int mostVms)
    {
        var (inner, widest) = (random.Next(1, mostNodes + 1), random.Next(2, 3 * mostVms));
        var price = RandomPrices(random);
        var switchShare = random.NextDouble();
        var nodes = Enumerable.Range(0, inner + random.Next(mostNodes - inner + 1))
            .Select(index =>
                new Node($"n{index}", index < inner && random.NextDouble() < switchShare ? 0 : random.Next(widest / 2 + 2), price()))
            .ToArray();
        var ends = Enumerable.Range(0, random.Next(3 * inner))
            .Select(_ => (Source: random.Next(inner), Target: random.Next(inner)))
            .Concat(Enumerable.Range(inner, nodes.Length - inner).Select(leaf => (Source: leaf, Target: random.Next(inner))))
            .Where(end => end.Source != end.Target);
        var links = ends.Select((end, index) => new Link($"l{index}", $"n{end.Source}", $"n{end.Target}", random.Next(widest), price()));
        return new Instance(new Topology(nodes, links), new Shape(random.Next(1, mostVms + 1), random.Next(1, 4), random.Next(1, 4)));
    }

    /// <summary>A datacenter as it looks in use: the given wiring with random rooms and prices.</summary>
    public static Instance Worn(Random random, Topology wiring, int mostVms)
    {
        var (price, least) = (RandomPrices(random), random.Next(12));
        var graph = new Topology(
            wiring.Nodes.Select(node => node with { Capacity = node.Capacity == 0 ? 0 : random.Next(least, 21), Cost = price() }),
            wiring.Links.Select(link => link with { Capacity = random.Next(least, 21), Cost = price() }));
        return new Instance(graph, new Shape(random.Next(1, mostVms + 1), random.Next(1, 13), random.Next(2, 21)));
    }

    public EmbeddingOracle NewOracle(long workLimit = WorkMeter.DefaultLimit) => Load(new EmbeddingOracle(Graph, workLimit));

    public EmbeddingOracle Load(EmbeddingOracle oracle)
    {
        for (var element = 0; element < Graph.ElementCount; element++)
        {
            oracle.Set(element, Graph.CapacityOf(element), Graph.CostOf(element));
        }

        return oracle;
    }

    public long DemandOn(int element) => Graph.IsNode(element) ? Shape.Compute : Shape.Bandwidth;

    /// <summary>Checks that an answer is a valid embedding at the price it states, and gives that price and its link load.</summary>
    public (double Price, long LinkLoad)? Verify(OracleAnswer answer)
    {
        if (answer.Embedding is not { } embedding)
        {
            Assert.NotEqual(OracleStatus.Found, answer.Status);
            return null;
        }

        var loads = EmbeddingCheck.LoadsOf(Graph, embedding, Shape);
        Assert.All(loads, load => Assert.InRange(load.Value, 1, Graph.CapacityOf(load.Key)));
        Assert.Equal(loads.Sum(load => load.Value * Graph.CostOf(load.Key)), answer.Price, answer.Price * 1e-12);
        return (answer.Price, embedding.Links.Sum(link => link.Bandwidth));
    }

    // Whole prices, so that the references can compare them exactly. Most kinds are full of ties.
    private static Func<double> RandomPrices(Random random) => random.Next(5) switch
    {
        0 => () => 0,
        1 => () => 1,
        2 => () => random.Next(3),
        3 => () => random.Next(1000),
        _ => () => (1 << (3 * random.Next(6))) - 1,
    };
}
