using System.Threading.Channels;
using VcQueue.Core;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>
/// The second half of the pipeline, for one connection to the broker: publish in order, await the confirms, acknowledge.
/// It starts with whatever the journal holds that was never confirmed.
/// </summary>
internal sealed class Outlet(IEventChannel channel, SubstrateJournal journal, JournalWriter writer, long head)
{
    private const int MostBatchesHeld = 64;
    private const int EventsPerRead = 512;

    private readonly Channel<IReadOnlyList<Answer>> _batches = Channel.CreateUnbounded<IReadOnlyList<Answer>>();
    private readonly Channel<(Task Confirmed, long Sequence, ulong Tag)> _unconfirmed =
        Channel.CreateBounded<(Task, long, ulong)>(MostBatchesHeld);

    private readonly TaskCompletionSource<string> _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _drained = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Invariant: every event up to _sent has been sent, on this connection or confirmed on an earlier one, and first in order.
    private long _sent = writer.Published;
    private long _onlyInJournal = head;

    /// <summary>Once false it stays so, which is why a command that is dropped is never overtaken by a later one.</summary>
    public bool IsOpen => !_closed.Task.IsCompleted;

    /// <summary>Takes a batch that is committed. Never blocks.</summary>
    public void Post(IReadOnlyList<Answer> answers, long lastSequence)
    {
        // The prefetch bounds the batches from the queue. The others wait in the journal while the broker blocks us.
        if (_batches.Reader.Count < MostBatchesHeld || answers.Any(answer => answer.Cause is BrokerSubmission))
        {
            _batches.Writer.TryWrite(answers);
            return;
        }

        Volatile.Write(ref _onlyInJournal, lastSequence);
        if (_batches.Reader.Count <= MostBatchesHeld)
        {
            _batches.Writer.TryWrite([]);
        }
    }

    /// <summary>Takes no more, and completes once all that it has is acknowledged, or it is closed.</summary>
    public Task DrainAsync()
    {
        _batches.Writer.TryComplete();
        return Task.WhenAny(_drained.Task, _closed.Task);
    }

    public void Close(string reason) => _closed.TrySetResult(reason);

    /// <summary>
    /// Runs until it fails, is closed or is cancelled. Closing the connection then returns the rest to the queue, in order.
    /// </summary>
    public async Task RunAsync(CancellationToken token)
    {
        using var running = CancellationTokenSource.CreateLinkedTokenSource(token);
        try
        {
            var (sending, settling) = (SendAsync(running.Token), SettleAsync(running.Token));
            var first = await Task.WhenAny(sending, settling, _closed.Task);
            await first;
            await await Task.WhenAny(settling, _closed.Task);
            _drained.SetResult();
            throw new UnavailableException(await _closed.Task.WaitAsync(token));
        }
        finally
        {
            Close("The connection to the broker ended.");
            await running.CancelAsync();
        }
    }

    private async Task SendAsync(CancellationToken token)
    {
        do
        {
            while (_batches.Reader.TryRead(out var answers))
            {
                ulong tag = 0;
                foreach (var answer in answers)
                {
                    var delivery = (answer.Cause as BrokerSubmission)?.Delivery;
                    await SendAsync(answer, delivery, token);
                    tag = delivery?.Tag ?? tag;
                }

                await _unconfirmed.Writer.WriteAsync((channel.WhenConfirmed(), _sent, tag), token);
            }

            await SendFromJournalAsync(Volatile.Read(ref _onlyInJournal), token);
        }
        while (await _batches.Reader.WaitToReadAsync(token));
        _unconfirmed.Writer.Complete();
    }

    private async ValueTask SendAsync(Answer answer, Delivery? delivery, CancellationToken token)
    {
        var (events, trace) = (answer.Events, answer.Cause?.Trace);
        if (answer.Kind == OutcomeKind.New || (answer.Kind == OutcomeKind.Repeat && delivery is not null))
        {
            await SendFromJournalAsync(events[0].Sequence - 1, token);
            foreach (var body in events)
            {
                await channel.PublishAsync(body, delivery, trace, token);
            }

            _sent = Math.Max(_sent, events[^1].Sequence);
        }

        if (delivery?.Original is not null)
        {
            await channel.KeepAsync(delivery, events[0], token);
        }

        for (var index = 0; delivery?.ReplyTo is not null && index < events.Count; index++)
        {
            await channel.ReplyAsync(events[index], delivery, trace, token);
        }
    }

    private async ValueTask SendFromJournalAsync(long through, CancellationToken token)
    {
        while (_sent < through)
        {
            var events = journal.ReadEvents(_sent, (int)Math.Min(EventsPerRead, through - _sent));
            foreach (var body in events)
            {
                await channel.PublishAsync(body, null, null, token);
            }

            _sent = events[^1].Sequence;
            await _unconfirmed.Writer.WriteAsync((channel.WhenConfirmed(), _sent, 0), token);
        }
    }

    private async Task SettleAsync(CancellationToken token)
    {
        while (await _unconfirmed.Reader.WaitToReadAsync(token))
        {
            var (confirmed, sequence, tag) = await _unconfirmed.Reader.ReadAsync(token);
            await confirmed.WaitAsync(token);
            writer.NotePublished(sequence);
            if (tag > 0)
            {
                await channel.AcknowledgeAsync(tag, token);
            }
        }
    }
}
