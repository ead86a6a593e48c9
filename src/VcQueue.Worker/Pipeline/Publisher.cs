using System.Threading.Channels;
using VcQueue.Core;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>
/// The second half of the pipeline, for one connection to the broker: publish in order, await the confirms, acknowledge.
/// It starts with whatever the journal holds that was never confirmed.
/// </summary>
internal sealed class Publisher(IEventChannel channel, SubstrateJournal journal, JournalWriter writer, long head)
{
    private const int MostHeld = 128;
    private const int EventsPerRead = 512;

    // Each item is answers to publish, or a tag to acknowledge once all before it is confirmed.
    private readonly Channel<(IReadOnlyList<Answer> Answers, ulong Tag)> _work = Channel.CreateUnbounded<(IReadOnlyList<Answer>, ulong)>();
    private readonly Channel<(Task Confirmed, long Sequence, ulong Tag)> _unconfirmed =
        Channel.CreateBounded<(Task, long, ulong)>(MostHeld);

    private readonly TaskCompletionSource<string> _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _drained = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Invariant: each event up to _sent was sent on this connection or confirmed on an earlier one. Only a repeat goes out of order.
    private long _sent = writer.Published;
    private long _onlyInJournal = head;
    private ulong _delivered;
    private ulong _toAcknowledge;
    private ulong _acknowledged;

    /// <summary>Once false it stays so, which is why a command that is dropped is never overtaken by a later one.</summary>
    public bool IsOpen => !_closed.Task.IsCompleted;

    public Task Closed => _closed.Task;

    /// <summary>The event up to which the broker has confirmed all.</summary>
    public long Published => writer.Published;

    /// <summary>The last delivery tag that was acknowledged.</summary>
    public ulong Acknowledged => Volatile.Read(ref _acknowledged);

    /// <summary>Whether a command is decided and not yet acknowledged.</summary>
    public bool HasWork => Volatile.Read(ref _toAcknowledge) > Acknowledged;

    /// <summary>Whether a command has come by this connection, and waits to be decided.</summary>
    public bool HasUndecided => Volatile.Read(ref _delivered) > Volatile.Read(ref _toAcknowledge);

    public void NoteDelivery(ulong tag) => Volatile.Write(ref _delivered, tag);

    /// <summary>Takes a batch that is committed. Never blocks.</summary>
    public void Publish(IReadOnlyList<Answer> answers)
    {
        // The prefetch bounds the batches from the queue. The others wait in the journal while the broker blocks us.
        if (_work.Reader.Count < MostHeld || answers.Any(answer => answer.Cause is BrokerSubmission))
        {
            _work.Writer.TryWrite((answers, 0));
            return;
        }

        if (answers.LastOrDefault(answer => answer.Kind == OutcomeKind.New) is { } last)
        {
            Volatile.Write(ref _onlyInJournal, last.Events[^1].Sequence);
        }

        if (_work.Reader.Count <= MostHeld)
        {
            _work.Writer.TryWrite(([], 0));
        }
    }

    /// <summary>Acknowledges the commands up to a delivery tag, once all that was published before is confirmed. Never blocks.</summary>
    public void Acknowledge(ulong tag)
    {
        if (tag > _toAcknowledge)
        {
            Volatile.Write(ref _toAcknowledge, tag);
            _work.Writer.TryWrite(([], tag));
        }
    }

    /// <summary>Takes no more, and completes once all that it has is acknowledged, or it is closed.</summary>
    public Task DrainAsync()
    {
        _work.Writer.TryComplete();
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
            while (_work.Reader.TryRead(out var work))
            {
                foreach (var answer in work.Answers)
                {
                    await SendAsync(answer, (answer.Cause as BrokerSubmission)?.Delivery, token);
                }

                var confirmed = work.Answers.Count > 0 ? channel.WhenConfirmed() : Task.CompletedTask;
                await _unconfirmed.Writer.WriteAsync((confirmed, _sent, work.Tag), token);
            }

            await SendFromJournalAsync(Volatile.Read(ref _onlyInJournal), token);
        }
        while (await _work.Reader.WaitToReadAsync(token));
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

        if (delivery?.Original is not null && answer.OfBadMessage is { } refusal)
        {
            await channel.KeepAsync(delivery, refusal, token);
        }

        for (var index = 0; delivery?.ReplyTo is not null && index < events.Count; index++)
        {
            channel.Reply(new Reply(events[index], answer.Kind == OutcomeKind.Repeat), delivery, trace);
        }
    }

    private async ValueTask SendFromJournalAsync(long through, CancellationToken token)
    {
        while (_sent < through)
        {
            var events = journal.ReadPage(_sent, (int)Math.Min(EventsPerRead, through - _sent));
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
                Volatile.Write(ref _acknowledged, tag);
            }
        }
    }
}
