using System.Collections.Concurrent;

namespace VcQueue.Worker;

/// <summary>The commands that wait for the pump, in order of arrival. Any thread adds; only the pump's takes.</summary>
internal sealed class Inbox : IDisposable
{
    // The prefetch bounds the commands from the queue, and this the others.
    private const int MostWaiting = 8192;

    private readonly ConcurrentQueue<Submission> _arrived = [];
    private readonly List<Submission> _batch = [];
    private readonly ManualResetEventSlim _signal = new(initialState: false, spinCount: 0);

    public bool IsEmpty => _batch.Count == 0 && _arrived.IsEmpty;

    public void Add(Submission submission)
    {
        if (submission is DirectSubmission && _arrived.Count >= MostWaiting)
        {
            submission.Abandoned("Too many commands are waiting.");
            return;
        }

        _arrived.Enqueue(submission);
        Wake();
    }

    public void Wake() => _signal.Set();

    /// <summary>Blocks until something is added, or <see cref="Wake"/> is called, since the last wait.</summary>
    public void Wait(TimeSpan longest, CancellationToken token)
    {
        _signal.Wait(IsEmpty ? (int)Math.Ceiling(longest.TotalMilliseconds) : 0, token);
        _signal.Reset();
    }

    /// <summary>The oldest commands. They stay in the inbox until they are removed from this list.</summary>
    public List<Submission> NextBatch(int most)
    {
        while (_batch.Count < most && _arrived.TryDequeue(out var submission))
        {
            _batch.Add(submission);
        }

        // What came by a connection that has closed is back in the queue, perhaps with another worker.
        _batch.RemoveAll(submission =>
        {
            var isBack = submission is BrokerSubmission { Outlet.IsOpen: false };
            if (isBack)
            {
                submission.Abandoned("The connection to the broker ended.");
            }

            return isBack;
        });
        return _batch;
    }

    public void AbandonAll(string reason)
    {
        NextBatch(int.MaxValue).ForEach(submission => submission.Abandoned(reason));
        _batch.Clear();
    }

    public void Dispose() => _signal.Dispose();
}
