using System.Collections.Concurrent;

namespace VcQueue.Worker;

/// <summary>The commands that wait to be decided, in order of arrival. Any thread adds; only the deciding one takes.</summary>
internal sealed class Inbox(WorkerStatus status, SlowQuotes quotes) : IDisposable
{
    /// <summary>Half the prefetch, so that one batch is decided while the broker confirms the one before.</summary>
    public const int MostCommandsInBatch = CommandEndpoint.Prefetch / 2;

    // The prefetch bounds the commands from the queue. This bounds those from HTTP and from inside the process.
    private const int MostWaiting = 8192;

    private readonly ConcurrentQueue<Submission> _arrived = [];
    private readonly List<Submission> _oldest = [];
    private readonly ManualResetEventSlim _signal = new(initialState: false, spinCount: 0);
    private long _delivered;

    public bool IsEmpty => DueIn is null;

    /// <summary>How long it is until there is something to decide, if nothing more comes; null if nothing waits.</summary>
    public TimeSpan? DueIn => _oldest.Count > 0 || !_arrived.IsEmpty ? TimeSpan.Zero : quotes.DueIn;

    /// <summary>How many commands have come from the queue.</summary>
    public long Delivered => Volatile.Read(ref _delivered);

    public void Submit(Submission submission)
    {
        if (submission is BrokerSubmission queued)
        {
            queued.Publisher.NoteDelivery(queued.Delivery.Tag);
            Interlocked.Increment(ref _delivered);
        }
        else if (status.Role is Role.Recovering or Role.Stopped || _arrived.Count >= MostWaiting)
        {
            submission.Abandoned(_arrived.Count >= MostWaiting ? "Too many commands are waiting." : status.Unavailable().Message);
            return;
        }

        _arrived.Enqueue(submission);
        Wake();
    }

    public void Wake() => _signal.Set();

    /// <summary>Blocks until something is submitted, or <see cref="Wake"/> is called, since the last wait.</summary>
    public void Wait(TimeSpan longest, CancellationToken token)
    {
        _signal.Wait((int)Math.Ceiling(longest.TotalMilliseconds), token);
        _signal.Reset();
    }

    /// <summary>The oldest commands. They stay in the inbox until they are removed from this list.</summary>
    public List<Submission> Receive()
    {
        while (_oldest.Count < MostCommandsInBatch && _arrived.TryDequeue(out var submission))
        {
            _oldest.Add(submission);
        }

        if (quotes.Resume(othersWait: _oldest.Count > 0) is { } quote)
        {
            _oldest.Insert(0, quote);
        }

        // What came by a connection that has closed is back in the queue, perhaps with another worker.
        _oldest.RemoveAll(submission =>
        {
            var isBack = submission is BrokerSubmission { Publisher.IsOpen: false };
            if (isBack)
            {
                submission.Abandoned("The connection to the broker ended.");
            }

            return isBack;
        });
        return _oldest;
    }

    public void AbandonAll(string reason)
    {
        while (quotes.TakeNext() is { } quote)
        {
            quote.Abandoned(reason);
        }

        while (!IsEmpty)
        {
            Receive().ForEach(submission => submission.Abandoned(reason));
            _oldest.Clear();
        }
    }

    public void Dispose() => _signal.Dispose();
}
