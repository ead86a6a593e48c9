using VcQueue.Contracts;

namespace VcQueue.Core.Tests;

/// <summary>Streams for a fat-tree of 54 servers, which holds about 25 of their requests at once.</summary>
internal static class Demand
{
    public static Topology Substrate { get; } = TopologyGenerators.FatTree(6);

    public static Engine Adaptive(long? horizon = null) =>
        new(Substrate, new EngineOptions { Algorithm = Algorithm.Adaptive, Horizon = horizon });

    public static Engine Greedy() => new(Substrate, new EngineOptions { Algorithm = Algorithm.Greedy });

    /// <summary>One request a second, with benefits from 1 to 1000.</summary>
    public static List<RequestCluster> Stream(int count, double? meanDuration = null, int seed = 1)
    {
        var random = new Random(seed);
        return
        [
            .. Enumerable.Range(0, count).Select(index =>
                new RequestCluster($"r{index}", random.Next(2, 6), random.Next(2, 9), random.Next(4, 21), random.Next(1, 1001))
                {
                    DurationSeconds = 0.01 - (meanDuration * Math.Log(1 - random.NextDouble())),
                    At = index,
                }),
        ];
    }

    /// <summary>The chosen requests keep their stay, but end by a command and do not declare it.</summary>
    public static List<Command> Released(IEnumerable<RequestCluster> stream, Func<RequestCluster, bool> chosen) =>
    [
        .. stream
            .SelectMany(request => chosen(request)
                ? [request with { DurationSeconds = null }, ReleaseOf(request)]
                : new Command[] { request })
            .OrderBy(command => command.At),
    ];

    public static List<SubstrateEvent> Play(this Engine engine, IEnumerable<Command> commands) =>
        [.. commands.Select(command => engine.Send(command, command.At ?? 0))];

    public static double Earn(this Engine engine, IEnumerable<Command> commands) =>
        engine.Play(commands).OfType<Accepted>().Sum(accepted => accepted.Benefit);

    public static IEnumerable<string> Json(this Engine engine, IEnumerable<Command> commands, Func<Command, double> timeOf) =>
        [.. commands.Select(command => engine.Apply(command, timeOf(command)).Json())];

    public static bool IsPricedOut(SubstrateEvent happened) => happened is Rejected { Reason: RejectionReason.PricedOut };

    private static ReleaseCluster ReleaseOf(RequestCluster request) => new(request.RequestId) { At = request.At + request.DurationSeconds };
}
