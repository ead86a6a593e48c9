using System.Text;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Workloads.Tests;

public class FileRunTests
{
    private static readonly SyntheticWorkload Endless = new() { Count = long.MaxValue };
    private readonly List<(long Line, RefusalReason Reason)> _refusals = [];

    [Fact]
    public void Execute_ThousandsOfCommands_WritesWhatTheEngineAloneGives()
    {
        var stream = new SyntheticWorkload { Count = 3000, MeanDuration = 5 };
        var engine = NewEngine();
        var expected = stream.Requests()
            .Select(request => engine.Apply(request, request.At!.Value))
            .SelectMany(outcome => outcome.Expiries.Append(outcome.Entry))
            .Select(entry => Encoding.UTF8.GetString(EventJson.ToUtf8(entry.Events[0])));

        Assert.Equal(expected, Run(Numbered(stream.Requests()), out _));
    }

    [Fact]
    public void Execute_AMixedFile_FollowsItsClockAndCountsEachKindOfAnswer()
    {
        var first = new RequestCluster("a", 1, 1, 1, 1, DurationSeconds: 10) { At = 5 };
        Command[] commands =
        [
            first, first, first with { Vms = 2 }, CommandJson.Read("{"u8.ToArray()),
            new QuoteCluster("q", 1, 1, 1, 1) { At = 15 }, new ReleaseCluster("b") { At = 3 },
        ];

        var events = Run(Numbered(commands), out var summary).Select(line => EventJson.Read(Encoding.UTF8.GetBytes(line)));

        Assert.Equal(
            "accepted 1, accepted 1, refused 2, refused 3, released 4, quoted 0, refused 5",
            string.Join(", ", events.Select(answer => $"{answer.Type} {answer.Sequence}")));
        Assert.Equal([(3, RefusalReason.Conflict), (4, RefusalReason.Malformed), (6, RefusalReason.UnknownRequest)], _refusals);
        Assert.Equal(new RunSummary(6, Invalid: 1, Repeats: 1, Quotes: 1, Late: 1, NeverExpires: false, summary.Metrics), summary);
    }

    [Fact]
    public void Execute_WhenTheFileBreaksMidway_WritesWhatCameBeforeAndThrows()
    {
        using var output = new MemoryStream();
        var commands = Numbered(Endless.Requests()).Select(read => read.Line <= 700 ? read : throw new InputException("broken"));

        Assert.Throws<InputException>(() => new FileRun(output, (_, _) => { }).Execute(commands, NewEngine));

        Assert.Equal(700, output.ToArray().Count(next => next == '\n'));
    }

    [Fact]
    public void Execute_WhenTheOutputIsFull_EndsAnEndlessFileWithThatFault() => Assert.Throws<NotSupportedException>(
        () => new FileRun(new MemoryStream(new byte[5000]), (_, _) => { }).Execute(Numbered(Endless.Requests()), NewEngine));

    [Fact]
    public void Execute_Stopped_HasWrittenOneWholeLineForEachAnswer()
    {
        using var output = new MemoryStream();
        using var stop = new CancellationTokenSource();
        var commands = Numbered(Endless.Requests().Select(request => request.RequestId == "r99" ? request with { Vms = 0 } : request));

        var summary = new FileRun(output, (_, _) => stop.Cancel()).Execute(commands, NewEngine, stop.Token);

        Assert.Equal((100, 100), (summary.Commands, output.ToArray().Count(next => next == '\n')));
    }

    private static Engine NewEngine() => new(TopologyGenerators.FatTree(4), new EngineOptions { Algorithm = Algorithm.Greedy });

    private static IEnumerable<FileCommand> Numbered(IEnumerable<Command> commands) =>
        commands.Select((command, index) => new FileCommand(command, index + 1));

    private string[] Run(IEnumerable<FileCommand> commands, out RunSummary summary)
    {
        using var output = new MemoryStream();
        summary = new FileRun(output, (line, refused) => _refusals.Add((line, refused.Reason))).Execute(commands, NewEngine);
        return Encoding.UTF8.GetString(output.ToArray()).Split('\n')[..^1];
    }
}
