using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>An engine's figures at the end of a window of requests.</summary>
/// <param name="Requests">Decided so far.</param>
/// <param name="Accepted">Accepted so far.</param>
/// <param name="AcceptanceRatio">Of this window alone.</param>
internal sealed record Sample(int Requests, long Accepted, double AcceptanceRatio, double Profit, double Violation, double AverageViolation)
{
    public double RelativeProfit => Profit / Violation;

    public double AverageRelativeProfit => Profit / AverageViolation;
}

/// <summary>A request's benefit, and why it was rejected if it was.</summary>
internal readonly record struct Verdict(double Benefit, RejectionReason? Rejection);

/// <summary>One algorithm on one stream.</summary>
/// <param name="Windows">At least one. The last may be shorter than the others.</param>
/// <param name="FirstVerdicts">Of the first <see cref="VerdictsKept"/> requests.</param>
internal sealed record Run(IReadOnlyList<Sample> Windows, IReadOnlyList<Verdict> FirstVerdicts)
{
    public const int Window = 100;
    public const int VerdictsKept = 800;

    public Sample Final => Windows[^1];

    /// <summary>Decides the commands as <c>vcqueue run</c> does.</summary>
    public static Run Of(Topology topology, EngineOptions options, IReadOnlyList<Command> commands, CancellationToken interrupt)
    {
        var engine = new Engine(topology, options with { Horizon = options.Horizon ?? HorizonOf(commands) });
        var once = new ExactlyOnceEngine(engine, new TransientIdMemory(), ExactlyOnceEngine.DefaultRetention);
        List<Sample> windows = [];
        List<Verdict> verdicts = [];
        var (time, decided) = (0.0, 0);
        foreach (var command in commands)
        {
            interrupt.ThrowIfCancellationRequested();
            time = Math.Max(time, command.At ?? time);
            if (once.Apply(command, time) is { Kind: OutcomeKind.New, Entry.Answer: Decision decision })
            {
                if (decided < VerdictsKept)
                {
                    verdicts.Add(new Verdict(decision.Benefit, (decision as Rejected)?.Reason));
                }

                if (++decided % Window == 0)
                {
                    CloseWindow();
                }
            }
        }

        if (decided % Window != 0 || decided == 0)
        {
            CloseWindow();
        }

        return new Run(windows, verdicts);

        void CloseWindow()
        {
            var (now, before) = (engine.Measure(), windows.LastOrDefault());
            var ratio = (double)(now.Tally.Accepted - (before?.Accepted ?? 0)) / Math.Max(1, decided - (before?.Requests ?? 0));
            windows.Add(new Sample(decided, now.Tally.Accepted, ratio, now.Tally.Profit, now.Violation, now.AverageViolation));
        }
    }

    private static long? HorizonOf(IReadOnlyList<Command> commands) =>
        commands.Any(command => command is ReleaseCluster or (ClusterDemand { DurationSeconds: not null } and not QuoteCluster))
            ? null
            : Math.Max(1, commands.OfType<RequestCluster>().DistinctBy(request => request.RequestId).Count());
}
