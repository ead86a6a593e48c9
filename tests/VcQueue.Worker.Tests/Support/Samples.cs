using System.Text;
using VcQueue.Core;

namespace VcQueue.Worker.Tests;

internal static class Samples
{
    public const string TraceId = "4bf92f3577b34da6a3ce929d0e0e4736";
    public const string TraceParent = $"00-{TraceId}-00f067aa0ba902b7-01";

    public static RequestCluster Request(string id, double? seconds = null) => new(id, 4, 6, 8, 120, seconds);

    public static string Json(Command command) => Encoding.UTF8.GetString(CommandJson.ToUtf8(command));

    public static string Json(SubstrateEvent happened) => Encoding.UTF8.GetString(EventJson.ToUtf8(happened));

    /// <summary>The history that these messages make on <c>fat-tree:4</c> with no worker, no fault and no time passing.</summary>
    public static List<string> HistoryOf(IEnumerable<string> messages, Algorithm algorithm) =>
        HistoryOf(messages, new Engine(TopologyGenerators.FatTree(4), new EngineOptions { Algorithm = algorithm }));

    /// <summary>The same on any new engine.</summary>
    public static List<string> HistoryOf(IEnumerable<string> messages, Engine fresh)
    {
        var engine = new ExactlyOnceEngine(fresh, new TransientIdMemory(), TimeSpan.MaxValue);
        return
        [
            .. messages.Select(message => engine.Apply(CommandJson.Read(Encoding.UTF8.GetBytes(message)), 0))
                .Where(outcome => outcome.Kind == OutcomeKind.New)
                .SelectMany(outcome => outcome.Entry.Events)
                .Select(Json),
        ];
    }
}
