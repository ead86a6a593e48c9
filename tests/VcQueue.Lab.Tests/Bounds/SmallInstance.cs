namespace VcQueue.Lab.Tests;

/// <summary>A seeded multigraph with mixed capacities, perhaps in parts, and more requests than it can hold.</summary>
internal sealed record SmallInstance(Topology Topology, IReadOnlyList<RequestCluster> Requests)
{
    public OfflineProblem Problem => OfflineProblem.Of(Topology, Requests);

    /// <param name="unit">Multiplies all capacities and sizes. A large one puts them beyond the knapsacks.</param>
    public static SmallInstance Of(int seed, bool departures = false, long unit = 1)
    {
        var random = new Random(seed);
        var count = random.Next(2, 6);
        List<Node> nodes =
            [.. Enumerable.Range(0, count).Select(node => new Node($"n{node}", unit * (node % 3 == 2 ? 0 : random.Next(4, 11))))];
        List<Link> links =
        [
            .. from link in Enumerable.Range(0, random.Next(0, 8))
               let source = random.Next(count)
               select new Link($"l{link}", $"n{source}", $"n{(source + random.Next(1, count)) % count}", unit * random.Next(0, 9)),
        ];
        return new(new Topology(nodes, links), [.. Enumerable.Range(0, 8).Select(Request)]);

        RequestCluster Request(int index) =>
            new($"r{index}", random.Next(1, 5), unit * random.Next(1, 5), unit * random.Next(1, 7), random.Next(0, 100))
            {
                At = departures ? index : null,
                DurationSeconds = departures && index % 4 > 0 ? random.Next(1, 5) : null,
            };
    }
}
