using Prometheus;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>The metrics of this process, which start again with it.</summary>
internal sealed class WorkerMetrics
{
    public WorkerMetrics(WorkerOptions options)
    {
        Registry.SetStaticLabels(new Dictionary<string, string>
        {
            ["substrate"] = options.Substrate,
            ["algorithm"] = options.Engine.Algorithm.Name,
        });
        DotNetStats.Register(Registry);
        var metrics = Metrics.WithCustomRegistry(Registry);
        Engine = new EngineGauges(metrics, options.ElementSeries);
        DecisionSeconds = metrics.CreateHistogram(
            "vcqueue_decision_duration_seconds", "Time to decide one request.", Buckets(1e-6, 4, 12));
        AppendSeconds = metrics.CreateHistogram(
            "vcqueue_journal_append_duration_seconds", "Time to store and sync one batch.", Buckets(125e-6, 2, 16));
        BatchCommands = metrics.CreateHistogram("vcqueue_batch_commands", "Commands decided together in one batch.", Buckets(1, 2, 10));
        JournalFailures = metrics.CreateCounter("vcqueue_journal_failures_total", "Reads and writes of the journal that failed.");
        Repeats = metrics.CreateCounter("vcqueue_repeats_total", "Commands that were seen before, and got their recorded answer.");
        Active = metrics.CreateGauge("vcqueue_worker_active", "1 for the worker that decides, 0 for a standby.");
        Ready = metrics.CreateGauge("vcqueue_worker_ready", "1 while /health/ready passes.");
        JournalUp = metrics.CreateGauge("vcqueue_journal_up", "0 while the journal fails.");

        // These appear with their first value, so that an embedded worker has none of them.
        var unset = new GaugeConfiguration { SuppressInitialValue = true };
        BrokerUp = metrics.CreateGauge("vcqueue_broker_up", "0 while the broker is out of reach or blocks publishers.", unset);
        Backlog = metrics.CreateGauge("vcqueue_backlog_commands", "Commands in the queue that no worker has taken yet.", unset);
        Unpublished = metrics.CreateGauge("vcqueue_unpublished_events", "Stored events that the broker has not confirmed yet.", unset);
    }

    public CollectorRegistry Registry { get; } = Metrics.NewCustomRegistry();

    public EngineGauges Engine { get; }

    public Histogram DecisionSeconds { get; }

    public Histogram AppendSeconds { get; }

    public Histogram BatchCommands { get; }

    public Counter JournalFailures { get; }

    public Counter Repeats { get; }

    public Gauge Active { get; }

    public Gauge Ready { get; }

    public Gauge JournalUp { get; }

    public Gauge BrokerUp { get; }

    public Gauge Backlog { get; }

    public Gauge Unpublished { get; }

    public void Decided(Command command, Outcome outcome, TimeSpan took)
    {
        if (outcome.Kind == OutcomeKind.Repeat)
        {
            Repeats.Inc();
        }
        else if (outcome.Entry.Events[0] is Accepted or Rejected)
        {
            DecisionSeconds.Observe(took.TotalSeconds);
        }
    }

    private static HistogramConfiguration Buckets(double first, double factor, int count) =>
        new() { Buckets = Histogram.ExponentialBuckets(first, factor, count) };
}
