using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>What one cycle has decided, in order.</summary>
/// <param name="waiting">The inbox's oldest commands. They stay in it until <see cref="Complete"/>, so a fault turns them away.</param>
internal sealed class Batch(List<Submission> waiting)
{
    private readonly List<(Entry Entry, OutcomeKind Kind, Submission? Cause)> _decided = new(waiting.Count);

    /// <summary>How many commands it has taken.</summary>
    public int Taken { get; private set; }

    /// <summary>The highest delivery tag among them, or 0 if none came from the queue.</summary>
    public ulong LastTag { get; private set; }

    public IEnumerable<Entry> NewEntries => _decided.Where(each => each.Kind == OutcomeKind.New).Select(each => each.Entry);

    public Submission TakeNext()
    {
        var submission = waiting[Taken++];
        LastTag = Math.Max(LastTag, (submission as BrokerSubmission)?.Delivery.Tag ?? 0);
        return submission;
    }

    public void AddExpiries(IReadOnlyList<Entry> expiries)
    {
        for (var index = 0; index < expiries.Count; index++)
        {
            _decided.Add((expiries[index], OutcomeKind.New, null));
        }
    }

    public void Add(Outcome outcome, Submission cause)
    {
        AddExpiries(outcome.Expiries);
        _decided.Add((outcome.Entry, outcome.Kind, cause));
    }

    /// <param name="stored">The events of <see cref="NewEntries"/>, as the journal has them.</param>
    public List<Answer> Complete(IReadOnlyList<RecordedEvent> stored)
    {
        waiting.RemoveRange(0, Taken);
        var next = 0;
        return _decided.ConvertAll(each =>
        {
            var bodies = new RecordedEvent[each.Entry.Events.Count];
            for (var index = 0; index < bodies.Length; index++)
            {
                var happened = each.Entry.Events[index];
                bodies[index] = each.Kind == OutcomeKind.New
                    ? stored[next++]
                    : new RecordedEvent(happened.Sequence, happened.Type, EventJson.ToUtf8(happened))
                    {
                        Time = each.Entry.Time,
                        Caller = each.Entry.Caller,
                    };
            }

            return new Answer(each.Entry, bodies, each.Kind, each.Cause);
        });
    }
}
