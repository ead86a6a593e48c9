using System.Text;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal.Tests;

/// <summary>Commands to fill a journal with, and what an engine with no journal makes of them.</summary>
internal static class History
{
    /// <summary>Requests <c>r1</c>, <c>r2</c> and so on, of which the n-th is answered by event n. The first hundred fit.</summary>
    public static Command[] Requests(int count, int first = 1) =>
        [.. Enumerable.Range(first, count).Select(number => Request($"r{number}", at: number))];

    public static RequestCluster Request(string id, double at, double? duration = null) => new(id, 1, 1, 1, 100, duration) { At = at };

    /// <summary>Every kind of command, with repeats, conflicts and expiries, at times that have no short decimal form.</summary>
    public static Command[] Mixed(int count, int seed = 1)
    {
        var random = new Random(seed);
        List<Command> commands = [];
        for (var index = 0; index < count; index++)
        {
            commands.Add(Next(index) with { At = (index + random.NextDouble()) / 3 });
        }

        return [.. commands];

        string Node() => Driver.Topology.Nodes[random.Next(Driver.Topology.Nodes.Count)].Id;

        Command Next(int index) => random.Next(100) switch
        {
            < 8 when index > 0 => commands[random.Next(index)],
            < 10 => new RequestCluster($"r{random.Next(index + 1)}", 1, 1, 1, 1),
            < 22 => new ReleaseCluster($"r{index - random.Next(30)}"),
            < 24 => new Fail($"c{index}", Node()),
            < 25 => new Drain($"c{index}", Node()),
            < 33 => new Undrain($"c{index}", Node()),
            < 35 => new SetCapacity($"c{index}", random.Next(5, 30), Link: Driver.Topology.Links[random.Next(10)].Id),
            < 36 => new Extend($"c{index}", [new Node($"n{index}", 20, 0.1)], [new Link($"k{index}", $"n{index}", Node(), 20)]),
            < 38 => CommandJson.Read(Encoding.UTF8.GetBytes($"{{\"vms\":{random.Next(5)}")),
            < 40 => new QuoteCluster($"q{index}", 2, 2, 2, 50),
            _ => new RequestCluster(
                $"r{index}",
                random.Next(1, 8),
                random.Next(1, 8),
                random.Next(1, 12),
                random.NextDouble() * 500,
                random.Next(8) == 0 ? null : 0.1 + (random.NextDouble() * 20)),
        };
    }

    public static List<string> EventsOf(IEnumerable<Command> commands, EngineOptions? options = null, TimeSpan? retention = null)
    {
        var engine = new ExactlyOnceEngine(
            new Engine(Driver.Topology, options ?? Driver.Covce), new TransientIdMemory(), retention ?? ExactlyOnceEngine.DefaultRetention);
        return
        [
            .. commands.SelectMany(command => Driver.NewEntries(engine.Apply(command, command.At ?? 0)))
                .SelectMany(entry => entry.Events)
                .Select(Driver.TextOf),
        ];
    }

    /// <summary>All of an engine's state, as text that is equal only if every number is.</summary>
    public static string StateOf(Engine engine) =>
        Encoding.UTF8.GetString(Documents.Snapshot.Write(StoredSnapshot.Of(engine.Snapshot(), 0)))
        + engine.Snapshot().Tally
        + string.Concat(Enumerable.Range(0, engine.Graph.ElementCount).Select(engine.StateOf));
}
