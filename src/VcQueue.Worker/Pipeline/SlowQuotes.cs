using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>
/// Keeps quotes from starving the commands that change something. Once slow quotes have used up their share of the time, each
/// further quote lets other commands pass, and is answered in a lull or when the share has grown back. Callers take turns, so that
/// one's quotes do not keep another's waiting.
/// </summary>
internal sealed class SlowQuotes(TimeProvider time)
{
    private const int MostPostponedOfACaller = 1024;

    // Only time beyond this counts, so ordinary quotes keep their place however many there are.
    private static readonly TimeSpan Ordinary = TimeSpan.FromMilliseconds(10);

    // A client that waits for each answer leaves the inbox empty for a moment, and a slow quote must not start in every such gap.
    private static readonly TimeSpan Lull = TimeSpan.FromMilliseconds(250);

    private readonly TimeShare _share = new(time, share: 0.2, burst: TimeSpan.FromSeconds(1));

    // By caller, and the caller whose turn it is comes first. No queue is empty.
    private readonly OrderedDictionary<string, Queue<Submission>> _postponed = [];
    private long? _passedAt;

    public bool IsEmpty => _postponed.Count == 0;

    /// <summary>How long the next postponed quote waits if no command comes; null if there is none.</summary>
    public TimeSpan? DueIn => IsEmpty ? null
        : _share.IsSpent && _passedAt is { } passedAt && Lull - time.GetElapsedTime(passedAt) is { Ticks: > 0 } left ? left
        : TimeSpan.Zero;

    public static Outcome Refuse(Command quote, double now)
    {
        var (requestId, commandId) = MessageKinds.IdsOf(quote);
        var refusal = new Refused(0, RefusalReason.OverLimit, "Too many quotes are waiting. Ask again later.", requestId, commandId);
        return new Outcome([], new Entry(now, null, [refusal]), OutcomeKind.Quote);
    }

    public void Charge(TimeSpan took) => _share.Spend(took > Ordinary ? took - Ordinary : TimeSpan.Zero);

    /// <summary>Notes that other commands have just been answered.</summary>
    public void NoteCommands() => _passedAt = time.GetTimestamp();

    public bool MustWait(Submission submission) => submission is { IsQuote: true, WasPostponed: false } && _share.IsSpent;

    /// <returns>False if too many of its caller's wait already.</returns>
    public bool TryPostpone(Submission quote)
    {
        var caller = quote.Command.Caller ?? "";
        var waiting = _postponed.GetValueOrDefault(caller) ?? (_postponed[caller] = []);
        if (waiting.Count == MostPostponedOfACaller)
        {
            return false;
        }

        quote.WasPostponed = true;
        waiting.Enqueue(quote);
        return true;
    }

    /// <summary>The next postponed quote, if its time has come.</summary>
    public Submission? Resume(bool othersWait)
    {
        while (DueIn == TimeSpan.Zero && !(othersWait && _share.IsSpent) && TakeNext() is { } quote)
        {
            if (!quote.GivenUp.IsCancellationRequested)
            {
                return quote;
            }

            // If it were still answered, a caller that asks again after each timeout would queue behind ever more of its own quotes.
            quote.Abandoned("Its caller no longer waits.");
        }

        return null;
    }

    /// <summary>The next postponed quote, due or not.</summary>
    public Submission? TakeNext()
    {
        if (IsEmpty)
        {
            return null;
        }

        var (caller, waiting) = _postponed.GetAt(0);
        var quote = waiting.Dequeue();
        _postponed.RemoveAt(0);
        if (waiting.Count > 0)
        {
            _postponed.Add(caller, waiting);
        }

        return quote;
    }
}
