using RabbitMQ.Client;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>
/// Gets one connection the right to consume a substrate's queue, so that the queue has one history. Workers of one journal take
/// turns by <see cref="Election"/>. A worker of another journal is their rival, and does not work while the queue is served.
/// </summary>
internal sealed class QueueClaim(
    IConnection connection, JournalMarks marks, SubstrateJournal journal, WorkerOptions options, WorkerStatus status, Incidents incidents)
{
    // Ten seconds: a rival that has only lost its connection is back before that.
    private const int RoundsToHoldBack = 20;
    private const int RoundsToWinAlone = 6;
    private const int RoundsBetweenEqualMarks = 120;

    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan FirstMarkDeadline = TimeSpan.FromSeconds(10);

    private JournalMark? _mark;
    private long _marked;

    private bool IsOtherJournal => _mark is not null && _mark.Id != journal.Identity.Id;

    // A SQLite file of another generation is a restored copy, and its worker no standby.
    private bool IsMarkOurs => _mark?.Id == journal.Identity.Id && (journal.IsShared || _mark.Generation == journal.Identity.Generation);

    /// <summary>Returns once this worker may consume, and the broker has its journal's mark.</summary>
    /// <exception cref="JournalException">The journal was rolled back, or is another one and that is forbidden.</exception>
    public async Task WinAsync(CancellationToken token)
    {
        await ElectAsync(token);
        await ReadMarkAsync(token);
        var position = journal.ReadPosition();
        if (IsOtherJournal)
        {
            incidents.JournalReplaced(_mark!, journal.Identity);
        }
        else if (_mark?.Generation >= journal.Identity.Generation)
        {
            // A store of an earlier generation than the mark's has gone back, however many events it holds.
            var isOurs = _mark.Generation == journal.Identity.Generation;
            journal.RequireReached(isOurs ? _mark.Sequence : Math.Max(_mark.Sequence, position.Sequence + 1));
        }

        _marked = position.Published;
        await marks.WriteAsync(journal.Identity, _marked, token).WaitAsync(FirstMarkDeadline, token);
        status.SetRival(null);
    }

    /// <summary>Moves the mark along with what is published, and a last time once the publisher is closed.</summary>
    public async Task KeepMarkAsync(Publisher publisher)
    {
        // An unchanged mark is renewed too, since a quorum queue keeps its log back to its oldest message.
        for (var (round, isOpen) = (1L, true); isOpen; round++)
        {
            await Task.WhenAny(Task.Delay(Round), publisher.Closed);
            isOpen = publisher.IsOpen;
            if (publisher.Published > _marked || round % RoundsBetweenEqualMarks == 0)
            {
                await marks.WriteAsync(journal.Identity, _marked = publisher.Published, CancellationToken.None);
            }
        }
    }

    private async Task ElectAsync(CancellationToken token)
    {
        var asking = await connection.CreateChannelAsync(cancellationToken: token);
        Election? election = null;
        for (int holdBack = status.Rival is null ? 0 : RoundsToHoldBack, lost = 0; ; holdBack--)
        {
            if (!IsMarkOurs && await IsServedByRivalAsync(asking, token))
            {
                holdBack = RoundsToHoldBack;
                Refuse();
            }

            if (!IsMarkOurs && holdBack > 0)
            {
                await (election?.WithdrawAsync(token) ?? Task.CompletedTask);
                election = null;
                await Task.Delay(Round, token);
                continue;
            }

            election ??= await Election.EnterAsync(connection, options.Substrate, token);
            if (await election.TryWinAsync(Round, token))
            {
                return;
            }

            // A SQLite file has no standbys. Whoever has won works from a copy of it, or is this worker's own lost connection.
            if (journal.IsShared)
            {
                status.SetRival(null);
            }
            else if (++lost >= RoundsToWinAlone && status.BrokerProblem is null)
            {
                Refuse();
            }
        }
    }

    // The consumers are counted first, since a worker marks the queue before it consumes. Release 1.0.0 leaves no mark.
    private async Task<bool> IsServedByRivalAsync(IChannel asking, CancellationToken token)
    {
        var consumers = await asking.ConsumerCountAsync(BrokerNames.Commands(options.Substrate), token);
        await ReadMarkAsync(token);
        return consumers > 0 && !IsMarkOurs && (_mark is not null || !journal.IsShared);
    }

    private async Task ReadMarkAsync(CancellationToken token)
    {
        _mark = await marks.ReadAsync(token) ?? _mark;
        if (options.RequireSameJournal && IsOtherJournal)
        {
            throw new JournalMismatchException(
                $"The queue '{BrokerNames.Commands(options.Substrate)}' was served from journal {_mark!.Id}, up to event {_mark.Sequence}, "
                + $"but '{journal.Store}' holds journal {journal.Identity.Id}. Name the right store. "
                + "To begin a new history on this queue, start once without --require-same-journal.");
        }
    }

    private void Refuse() => status.SetRival(
        $"Another worker serves the queue '{BrokerNames.Commands(options.Substrate)}' from another journal than '{journal.Store}'. "
        + "Both would book the same servers, so this one does no work while the other is there. "
        + "Standbys must share one PostgreSQL store.");
}
