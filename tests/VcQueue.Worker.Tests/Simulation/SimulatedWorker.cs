using Microsoft.Extensions.Logging.Abstractions;
using VcQueue.Journal;

namespace VcQueue.Worker.Tests;

/// <summary>One life of a worker: the real pipeline and SQLite journal, moved on one step at a time.</summary>
internal sealed class SimulatedWorker : SynchronizationContext, IDisposable
{
    private readonly System.Collections.Concurrent.ConcurrentQueue<Action> _continuations = [];
    private readonly SimulatedBroker _broker;
    private readonly Faults _faults;
    private readonly Pipeline _pipeline;
    private Task<Publisher>? _attaching;
    private Publisher? _publisher;
    private Task? _running;

    public SimulatedWorker(WorkerOptions options, SimulatedBroker broker, Faults faults)
    {
        (_broker, _faults) = (broker, faults);
        var metrics = new WorkerMetrics(options);
        _pipeline = new Pipeline(options, new WorkerStatus(options, metrics, NullLogger.Instance), metrics, Commit);
    }

    public SimulatedBroker.Connection? Connection { get; private set; }

    public bool HasCrashed { get; private set; }

    public void Submit(Submission submission) => _pipeline.Inbox.Submit(submission);

    public void Receive()
    {
        if (_publisher is not null && Connection!.Deliver() is { } delivery)
        {
            _pipeline.Inbox.Submit(new BrokerSubmission(delivery, _publisher));
        }
    }

    public void StepLoop()
    {
        try
        {
            if (_faults.At(FaultPoint.Decide) is { } kind)
            {
                HasCrashed = kind == FaultKind.Crash;
                Connection?.Break(kind);
                return;
            }

            _pipeline.Loop.Step();
        }
        catch (JournalUnavailableException)
        {
            // The loop tries again with its next step, unless this was its end.
        }
    }

    /// <summary>Does what <see cref="BrokerLink"/> does, and runs the publisher up to its next wait.</summary>
    public void StepLink()
    {
        var outer = Current;
        SetSynchronizationContext(this);
        if (Connection is null)
        {
            _attaching = _pipeline.Leadership.AttachAsync(Connection = _broker.Connect(), CancellationToken.None);
        }
        else if (_publisher is null && _attaching!.IsCompletedSuccessfully)
        {
            _running = (_publisher = _attaching.Result).RunAsync(CancellationToken.None);
        }
        else if (_continuations.TryDequeue(out var next))
        {
            next();
        }

        SetSynchronizationContext(outer);
        if (_running?.Exception?.InnerException is { } fault and not UnavailableException)
        {
            throw new InvalidOperationException("The publisher failed.", fault);
        }
    }

    /// <summary>Ends the connection or the life, if a fault has struck.</summary>
    public void Settle()
    {
        HasCrashed |= Connection?.Fault == FaultKind.Crash;
        if (Connection is not null && (HasCrashed || Connection.Fault is not null || _publisher is { IsOpen: false } || _attaching!.IsFaulted))
        {
            Connection.Close();
            _publisher?.Close("The simulation ended the connection.");
            _continuations.Clear();
            (Connection, _publisher, _running) = (null, null, null);
        }
    }

    public override void Post(SendOrPostCallback d, object? state) => _continuations.Enqueue(() => d(state));

    public void Dispose() => _pipeline.Dispose();

    private IReadOnlyList<RecordedEvent> Commit(JournalWriter writer, JournalBatch batch)
    {
        Strike(FaultPoint.Commit);
        var stored = writer.Commit(batch);
        Strike(FaultPoint.HandOn);
        return stored;
    }

    private void Strike(FaultPoint point)
    {
        if (_faults.At(point) is { } kind)
        {
            HasCrashed = kind == FaultKind.Crash;
            throw new JournalUnavailableException($"The store failed before the step {point}.");
        }
    }
}
