using VcQueue.Core;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>Stores a batch. The simulation puts its faults around this.</summary>
internal delegate IReadOnlyList<RecordedEvent> CommitBatch(JournalWriter writer, IEnumerable<Entry> entries);

/// <summary>
/// Decides and journals commands, under one claim on the journal. After any exception the engine may hold what the journal
/// does not, and both it and the decider are discarded.
/// </summary>
internal sealed class Decider(
    JournalWriter writer,
    Engine engine,
    SlowQuotes quotes,
    WorkerOptions options,
    WorkerStatus status,
    WorkerMetrics metrics,
    CommitBatch commit)
{
    // Slow decisions end a batch early, or its first answer would wait for all the others.
    private static readonly TimeSpan LongestBatch = TimeSpan.FromMilliseconds(25);

    private readonly ExactlyOnceEngine _engine = new(engine, writer.Ids, options.IdRetention);

    public JournalWriter Writer => writer;

    public double? NextExpiry => engine.NextExpiry;

    /// <summary>Decides the expiries that are due, and then commands from the start of the list: at least one, if there is any.</summary>
    public Batch Decide(List<Submission> waiting, double now)
    {
        var started = options.Time.GetTimestamp();
        writer.Prefetch(waiting.Select(submission => submission.Command));
        var batch = new Batch(waiting);
        batch.AddExpiries(_engine.Expire(now));
        while (batch.Taken < waiting.Count && (batch.Taken == 0 || options.Time.GetElapsedTime(started) < LongestBatch))
        {
            var submission = batch.TakeNext();
            if (!quotes.MustWait(submission))
            {
                batch.Add(Decide(submission, now), submission);
            }
            else if (!quotes.TryPostpone(submission))
            {
                batch.Add(SlowQuotes.Refuse(submission.Command, now), submission);
            }
        }

        return batch;
    }

    /// <summary>Stores what is new in one transaction, and takes the batch's commands out of the inbox.</summary>
    public List<Answer> Journal(Batch batch)
    {
        var started = options.Time.GetTimestamp();
        var stored = commit(writer, batch.NewEntries);
        if (stored.Count > 0)
        {
            metrics.AppendSeconds.Observe(options.Time.GetElapsedTime(started).TotalSeconds);
            status.JournalStored();
        }

        if (batch.Taken > 0)
        {
            metrics.BatchCommands.Observe(batch.Taken);
        }

        var answers = batch.Complete(stored);
        if (answers.Exists(answer => answer.Cause is { IsQuote: false }))
        {
            quotes.NoteCommands();
        }

        return answers;
    }

    private Outcome Decide(Submission submission, double now)
    {
        var started = options.Time.GetTimestamp();
        var command = submission.Sender.JudgeOwnership(submission.Command, engine);
        var outcome = _engine.Apply(command, now, submission is BrokerSubmission { Delivery.Redelivered: true });
        var took = options.Time.GetElapsedTime(started);
        metrics.Decided(command, outcome, took);
        if (outcome.Kind == OutcomeKind.Quote)
        {
            quotes.Charge(took);
        }

        return outcome;
    }
}
