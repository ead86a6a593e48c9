using VcQueue.Core;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>
/// The one thread that touches the engine. As the active worker it carries commands from the queue, commands from HTTP and
/// expiries through one <see cref="Term"/>; as a standby it follows the journal.
/// </summary>
internal sealed class Pump(WorkerOptions options, WorkerStatus status, WorkerMetrics metrics) : IDisposable
{
    public const string StandbyReason = "This worker is a standby, and cannot reach the active one.";

    private static readonly TimeSpan FollowEvery = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan CheckClaimEvery = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LeaseTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan DrainDeadline = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan ReadDeadline = TimeSpan.FromSeconds(2);

    private readonly Inbox _inbox = new();

    // Held through each step, so that a reader never sees a decision that is not committed. The first step has it from the start.
    private readonly SemaphoreSlim _turn = new(0);
    private volatile SubstrateJournal? _journal;
    private volatile Term? _term;
    private Engine? _engine;
    private Outlet? _outlet;
    private Attachment? _attachment;
    private JournalLease? _lease;
    private long _checkedAt;

    public CommitBatch Commit { get; init; } = (writer, batch) => writer.Commit(batch);

    /// <summary>For reading, from any thread.</summary>
    public SubstrateJournal Journal => _journal ?? throw Unavailable();

    /// <summary>The engine's clock.</summary>
    public double Now => (options.Time.GetUtcNow() - DateTimeOffset.UnixEpoch).TotalSeconds;

    /// <summary>How many stored events the broker has not confirmed; 0 on a standby.</summary>
    public long Unpublished => _term is { } term && _engine is { } engine ? Math.Max(0, engine.Sequence - term.Writer.Published) : 0;

    public void Submit(Submission submission)
    {
        if (submission is DirectSubmission && status.Role is Role.Recovering or Role.Stopped)
        {
            submission.Abandoned(Unavailable().Message);
            return;
        }

        _inbox.Add(submission);
    }

    /// <summary>Makes this worker the active one if it is not, and sends its events to the channel from now on.</summary>
    public Task<Outlet> AttachAsync(IEventChannel channel, CancellationToken token)
    {
        var attachment = new Attachment(channel, new(TaskCreationOptions.RunContinuationsAsynchronously), token);
        Volatile.Write(ref _attachment, attachment);
        _inbox.Wake();
        return attachment.Outlet.Task.WaitAsync(token);
    }

    /// <summary>Looks at the engine between two batches.</summary>
    /// <exception cref="UnavailableException">There is no engine, or the journal has held it up.</exception>
    public async Task<T> ReadAsync<T>(Func<Engine, T> read, CancellationToken token)
    {
        if (!await _turn.WaitAsync(ReadDeadline, token))
        {
            throw Unavailable();
        }

        try
        {
            return read(_engine ?? throw Unavailable());
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Blocks until it is cancelled, or the journal fails in a way that waiting cannot mend.</summary>
    public void Run(CancellationToken token)
    {
        var retry = Backoff.Forever(fault => fault is JournalUnavailableException or JournalFencedException);
        try
        {
            while (true)
            {
                _inbox.Wait(retry.Execute(_ => Step(), token), token);
            }
        }
        catch (Exception fault) when (token.IsCancellationRequested && fault is OperationCanceledException or JournalUnavailableException)
        {
            HandOver();
        }
        finally
        {
            status.Become(Role.Stopped);
            EndTerm("The worker is stopping.");
        }
    }

    /// <summary>Does the next piece of work, and says how long there is nothing to do unless a command comes.</summary>
    public TimeSpan Step()
    {
        if (status.Role != Role.Starting)
        {
            _turn.Wait();
        }

        try
        {
            _journal ??= SubstrateJournal.Open(
                options.Store, options.Substrate, options.Topology, options.Engine, new() { SnapshotEvery = options.SnapshotEvery });
            _engine ??= _journal.Recover();
            TakeRole(_journal, _engine);
            var idle = _term is null ? Follow(_journal, _engine) : Lead(_term, _engine);
            status.JournalAnswered();
            return idle;
        }
        catch (Exception fault)
        {
            // Memory may be ahead of the journal now, so all of it goes. The queue still has the commands.
            _engine = null;
            status.Lost(fault);
            EndTerm(fault.Message);
            throw;
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose()
    {
        _term?.Writer.Dispose();
        _lease?.Dispose();
        _journal?.Dispose();
        _inbox.Dispose();
    }

    private void TakeRole(SubstrateJournal journal, Engine engine)
    {
        var attachment = Volatile.Read(ref _attachment) is { Token.IsCancellationRequested: false } asked ? asked : null;
        if (_term is null && (attachment is not null || LeadsUnelected(journal)))
        {
            _term = new Term(journal.Claim(engine), engine, options, metrics, Commit);
        }

        status.Become(_term is null ? Role.Standby : Role.Active, engine.Sequence);
        if (attachment is not null)
        {
            Interlocked.CompareExchange(ref _attachment, null, attachment);
            _outlet?.Close("A newer connection took its place.");
            attachment.Outlet.SetResult(_outlet = new Outlet(attachment.Channel, journal, _term!.Writer, engine.Sequence));
        }
    }

    // A SQLite file has one process. Workers that share a store are elected by the broker, so that the writer is always the one
    // that the queue would feed. With no broker, the store's lease decides.
    private bool LeadsUnelected(SubstrateJournal journal) =>
        !journal.IsShared || (options.Broker is null && (_lease ??= journal.CreateLease(LeaseTimeout)).TryAcquire());

    private TimeSpan Follow(SubstrateJournal journal, Engine engine)
    {
        _inbox.AbandonAll(StandbyReason);
        journal.CatchUp(engine);
        return FollowEvery;
    }

    private TimeSpan Lead(Term term, Engine engine)
    {
        if (options.Time.GetElapsedTime(_checkedAt) >= CheckClaimEvery)
        {
            CheckClaim(term.Writer);
        }

        var (waiting, now) = (_inbox.NextBatch(Term.MostCommandsInBatch), Now);
        if (waiting.Count > 0 || engine.NextExpiry <= now)
        {
            var before = engine.Sequence;
            var answers = term.Carry(waiting, now);
            if (engine.Sequence > before)
            {
                status.JournalStored();
            }

            if (_outlet is { IsOpen: true })
            {
                _outlet.Post(answers, engine.Sequence);
            }

            answers.ForEach(answer => answer.Cause?.Answered(answer.Events));
        }

        return TimeSpan.FromSeconds(Math.Clamp(engine.NextExpiry - Now ?? double.MaxValue, 0, CheckClaimEvery.TotalSeconds));
    }

    // An idle worker finds out here that it was deposed, or that its store is gone.
    private void CheckClaim(JournalWriter writer)
    {
        _checkedAt = options.Time.GetTimestamp();
        if (_lease?.Renew() == false)
        {
            throw new JournalFencedException("This worker was silent for too long, and has lost its lease.");
        }

        if (_inbox.IsEmpty)
        {
            writer.EnsureClaim();
            writer.SavePublished();
        }
    }

    // Finishing what is under way spares subscribers the repeats. Nothing is lost if it cannot be done.
    private void HandOver()
    {
        _outlet?.DrainAsync().Wait(DrainDeadline);
        try
        {
            _term?.Writer.SavePublished();
        }
        catch (JournalException fault)
        {
            status.Lost(fault);
        }
    }

    private void EndTerm(string reason)
    {
        _outlet?.Close(reason);
        _term?.Writer.Dispose();
        _lease?.Release();
        (_outlet, _term) = (null, null);
        Interlocked.Exchange(ref _attachment, null)?.Outlet.SetException(new UnavailableException(reason));
        _inbox.AbandonAll(reason);
    }

    private UnavailableException Unavailable() =>
        new(status.JournalProblem ?? "The worker is starting, stopping or waiting for its journal.");

    private sealed record Attachment(IEventChannel Channel, TaskCompletionSource<Outlet> Outlet, CancellationToken Token);
}
