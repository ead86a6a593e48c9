using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>
/// Keeps quotes from starving the commands that change something. Once slow quotes have used up their share of the time, each
/// further quote lets other commands pass, and is answered when none waits or the share has grown back.
/// </summary>
internal sealed class SlowQuotes(TimeProvider time)
{
    private const int MostPostponed = 1024;

    // Only time beyond this counts, so ordinary quotes keep their place however many there are.
    private static readonly TimeSpan Ordinary = TimeSpan.FromMilliseconds(10);

    private readonly TimeShare _share = new(time, share: 0.2, burst: TimeSpan.FromSeconds(1));
    private readonly Queue<Submission> _postponed = [];

    public bool IsEmpty => _postponed.Count == 0;

    public static Outcome Refuse(Command quote, double now)
    {
        var (requestId, commandId) = MessageKinds.IdsOf(quote);
        var refusal = new Refused(0, RefusalReason.OverLimit, "Too many quotes are waiting. Ask again later.", requestId, commandId);
        return new Outcome([], new Entry(now, null, [refusal]), OutcomeKind.Quote);
    }

    public void Charge(TimeSpan took) => _share.Spend(took > Ordinary ? took - Ordinary : TimeSpan.Zero);

    public bool MustWait(Submission submission) => submission is { IsQuote: true, WasPostponed: false } && _share.IsSpent;

    /// <returns>False if too many wait already.</returns>
    public bool TryPostpone(Submission quote)
    {
        if (_postponed.Count == MostPostponed)
        {
            return false;
        }

        quote.WasPostponed = true;
        _postponed.Enqueue(quote);
        return true;
    }

    /// <summary>The oldest postponed quote, if its time has come.</summary>
    public Submission? Resume(bool othersWait) => !IsEmpty && !(othersWait && _share.IsSpent) ? _postponed.Dequeue() : null;
}
