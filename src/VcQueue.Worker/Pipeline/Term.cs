using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>Stores a batch. The simulation puts its faults around this.</summary>
internal delegate IReadOnlyList<RecordedEvent> CommitBatch(JournalWriter writer, JournalBatch batch);

/// <summary>
/// One spell as the writer, and the first half of the pipeline: decide, then journal. After any exception the engine may
/// hold what the journal does not, and both it and the term are discarded.
/// </summary>
internal sealed class Term(JournalWriter writer, Engine engine, WorkerOptions options, WorkerMetrics metrics, CommitBatch commit)
{
    /// <summary>Half the prefetch, so that one batch is decided while the broker confirms the one before.</summary>
    public const int MostCommandsInBatch = CommandEndpoint.Prefetch / 2;

    // Slow decisions end a batch early, or its first answer would wait for all the others.
    private static readonly TimeSpan LongestBatch = TimeSpan.FromMilliseconds(25);

    private readonly ExactlyOnceEngine _engine = new(engine, writer.Ids, options.IdRetention);

    public JournalWriter Writer => writer;

    /// <summary>Decides what is due and what waits, as one transaction. It never waits for more.</summary>
    /// <param name="waiting">In order. Those that are answered, which are at least one, are taken from its start.</param>
    public List<Answer> Carry(List<Submission> waiting, double now)
    {
        var started = options.Time.GetTimestamp();
        writer.Prefetch(waiting.Select(submission => submission.Command));
        List<(Entry Entry, OutcomeKind Kind, Submission? Cause)> steps = new(waiting.Count);
        AddExpiries(_engine.Expire(now));
        var taken = 0;
        while (taken < waiting.Count && (taken == 0 || options.Time.GetElapsedTime(started) < LongestBatch))
        {
            var submission = waiting[taken++];
            var outcome = Decide(submission, now);
            AddExpiries(outcome.Expiries);
            steps.Add((outcome.Entry, outcome.Kind, submission));
        }

        var batch = writer.Seal(steps.Where(step => step.Kind == OutcomeKind.New).Select(step => step.Entry));
        started = options.Time.GetTimestamp();
        var stored = commit(writer, batch);
        if (stored.Count > 0)
        {
            metrics.AppendSeconds.Observe(options.Time.GetElapsedTime(started).TotalSeconds);
        }

        if (taken > 0)
        {
            metrics.BatchCommands.Observe(taken);
            waiting.RemoveRange(0, taken);
        }

        return steps.ConvertAll(step => new Answer(BodiesOf(step.Entry, step.Kind), step.Kind, step.Cause));

        void AddExpiries(IReadOnlyList<Entry> expiries)
        {
            for (var index = 0; index < expiries.Count; index++)
            {
                steps.Add((expiries[index], OutcomeKind.New, null));
            }
        }

        RecordedEvent[] BodiesOf(Entry entry, OutcomeKind kind)
        {
            var bodies = new RecordedEvent[entry.Events.Count];
            for (var index = 0; index < bodies.Length; index++)
            {
                var happened = entry.Events[index];
                bodies[index] = kind == OutcomeKind.New
                    ? stored[(int)(happened.Sequence - batch.FirstSequence)]
                    : new RecordedEvent(happened.Sequence, happened.Type, EventJson.ToUtf8(happened));
            }

            return bodies;
        }
    }

    private Outcome Decide(Submission submission, double now)
    {
        var started = options.Time.GetTimestamp();
        var outcome = _engine.Apply(submission.Command, now, submission is BrokerSubmission { Delivery.Redelivered: true });
        if (outcome.Kind == OutcomeKind.Repeat)
        {
            metrics.Repeats.Inc();
        }
        else if (outcome.Entry.Events[0] is Accepted or Rejected)
        {
            metrics.DecisionSeconds.Observe(options.Time.GetElapsedTime(started).TotalSeconds);
        }

        return outcome;
    }
}
