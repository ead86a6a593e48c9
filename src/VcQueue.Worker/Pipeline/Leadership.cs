using VcQueue.Core;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>
/// Whether this worker is the active one. It takes the role when the broker has elected it or, with no broker, when it gets the
/// store's lease, and gives it up on any fault. Members that do not say otherwise are for the <see cref="DecisionLoop"/>'s thread.
/// </summary>
/// <param name="newDecider">Makes the decider for a claim on the journal.</param>
internal sealed class Leadership(
    WorkerOptions options, Inbox inbox, Replica replica, WorkerStatus status, Func<JournalWriter, Engine, Decider> newDecider) : IDisposable
{
    public static readonly TimeSpan CheckClaimEvery = TimeSpan.FromMilliseconds(500);

    private static readonly TimeSpan LeaseTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan DrainDeadline = TimeSpan.FromSeconds(3);

    private volatile Decider? _decider;
    private volatile Publisher? _publisher;
    private volatile bool _mayLeadAlone = options.Broker is null;
    private Attachment? _attachment;
    private JournalException? _fault;
    private JournalLease? _lease;
    private long _checkedAt;

    /// <summary>Where events go, or null while the broker cannot take them. For any thread.</summary>
    public Publisher? Publisher => _publisher is { IsOpen: true } open ? open : null;

    /// <summary>The event up to which the broker has confirmed all; null on a standby. For any thread.</summary>
    public long? Published => _decider?.Writer.Published;

    /// <summary>How many events the broker has not confirmed; 0 on a standby. For any thread.</summary>
    public long Unpublished => Math.Max(0, replica.Sequence - Published ?? 0);

    /// <summary>Makes this worker the active one if it is not, and sends its events to the channel from now on. For any thread.</summary>
    public Task<Publisher> AttachAsync(IEventChannel channel, CancellationToken token)
    {
        var attachment = new Attachment(channel, new(TaskCreationOptions.RunContinuationsAsynchronously), token);
        Volatile.Write(ref _attachment, attachment);
        _mayLeadAlone = true;
        inbox.Wake();
        return attachment.Publisher.Task.WaitAsync(token);
    }

    /// <summary>
    /// Lets the worker of a SQLite file decide without being elected, as it must while the broker is down. For any thread.
    /// </summary>
    public void LeadAlone()
    {
        _mayLeadAlone = true;
        inbox.Wake();
    }

    /// <summary>Has the next step fail with a fault of the journal that another thread has met. For any thread.</summary>
    public void Fail(JournalException fault)
    {
        Volatile.Write(ref _fault, fault);
        inbox.Wake();
    }

    /// <summary>Becomes active or a standby, as the broker or the lease says.</summary>
    /// <returns>Null unless this worker is active.</returns>
    public Decider? TakeRole(Engine engine)
    {
        if (Interlocked.Exchange(ref _fault, null) is { } fault)
        {
            throw fault;
        }

        if (_decider is not null && status.Rival is { } rival)
        {
            Resign(rival);
        }

        var journal = replica.Journal;
        var attachment = Volatile.Read(ref _attachment) is { Token.IsCancellationRequested: false } asked ? asked : null;
        if (_decider is null && (attachment is not null || LeadsUnelected(journal)))
        {
            _decider = newDecider(journal.Claim(engine), engine);
        }

        // Commands wait while the worker of a SQLite file finds out whether the queue is free.
        if (_decider is not null || journal.IsShared || status.Rival is not null)
        {
            status.Become(_decider is null ? Role.Standby : Role.Active, engine.Sequence);
        }

        if (attachment is not null)
        {
            Interlocked.CompareExchange(ref _attachment, null, attachment);
            _publisher?.Close("A newer connection took its place.");
            attachment.Publisher.SetResult(_publisher = new Publisher(attachment.Channel, journal, _decider!.Writer, engine.Sequence));
        }

        return _decider;
    }

    /// <summary>An idle worker finds out here that it was deposed, or that its store is gone. A busy one does when it commits.</summary>
    public void CheckClaim(bool isIdle)
    {
        if (options.Time.GetElapsedTime(_checkedAt) < CheckClaimEvery)
        {
            return;
        }

        _checkedAt = options.Time.GetTimestamp();
        if (_lease is { IsHeld: false })
        {
            throw new JournalFencedException("This worker has lost its lease: it was silent for too long, or cut off.");
        }

        if (isIdle)
        {
            _decider!.Writer.EnsureClaim();
            _decider.Writer.SavePublished();
        }
    }

    /// <summary>Finishes what is under way, which spares subscribers the repeats. Nothing is lost if it cannot be done.</summary>
    public void HandOver()
    {
        _publisher?.DrainAsync().Wait(DrainDeadline);
        try
        {
            _decider?.Writer.SavePublished();
        }
        catch (JournalException fault)
        {
            status.Lost(fault);
        }
    }

    /// <summary>Gives up the connection, the claim and the lease, and turns away every command that waits.</summary>
    public void Resign(string reason)
    {
        _publisher?.Close(reason);
        _decider?.Writer.Dispose();
        _lease?.Release();
        (_publisher, _decider) = (null, null);
        Interlocked.Exchange(ref _attachment, null)?.Publisher.SetException(new UnavailableException(reason));
        inbox.AbandonAll(reason);
    }

    public void Dispose()
    {
        _decider?.Writer.Dispose();
        _lease?.Dispose();
    }

    // Workers that share a store are elected by the broker, so that the writer is always the one that the queue would feed.
    // With no broker, the store's lease decides. A SQLite file has one process, which also works while the broker is down,
    // unless it has met a rival, or is new and may be the wrong one.
    private bool LeadsUnelected(SubstrateJournal journal) => journal.IsShared
        ? options.Broker is null && (_lease ??= journal.CreateLease(LeaseTimeout, keepWhile: () => !status.IsHung)).TryAcquire()
        : _mayLeadAlone && status.Rival is null && !(options is { RequireSameJournal: true, Broker: not null } && replica.Sequence == 0);

    private sealed record Attachment(IEventChannel Channel, TaskCompletionSource<Publisher> Publisher, CancellationToken Token);
}
