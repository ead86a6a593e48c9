using Microsoft.Extensions.Logging.Abstractions;
using VcQueue.Journal;

namespace VcQueue.Worker.Tests;

/// <summary>One life of a worker: the real pump, outlet and SQLite journal, moved on one step at a time.</summary>
internal sealed class SimulatedWorker : SynchronizationContext, IDisposable
{
    private readonly System.Collections.Concurrent.ConcurrentQueue<Action> _continuations = [];
    private readonly SimulatedBroker _broker;
    private readonly Faults _faults;
    private readonly Pump _pump;
    private Task<Outlet>? _attaching;
    private Outlet? _outlet;
    private Task? _running;

    public SimulatedWorker(WorkerOptions options, SimulatedBroker broker, Faults faults)
    {
        (_broker, _faults) = (broker, faults);
        var metrics = new WorkerMetrics(options);
        _pump = new Pump(options, new WorkerStatus(options, metrics, NullLogger.Instance), metrics) { Commit = Commit };
    }

    public SimulatedBroker.Connection? Connection { get; private set; }

    public bool HasCrashed { get; private set; }

    public void Submit(Submission submission) => _pump.Submit(submission);

    public void Receive()
    {
        if (_outlet is not null && Connection!.Deliver() is { } delivery)
        {
            _pump.Submit(new BrokerSubmission(delivery, _outlet));
        }
    }

    public void StepPump()
    {
        try
        {
            if (_faults.At(FaultPoint.Decide) is { } kind)
            {
                HasCrashed = kind == FaultKind.Crash;
                Connection?.Break(kind);
                return;
            }

            _pump.Step();
        }
        catch (JournalUnavailableException)
        {
            // The pump tries again with its next step, unless this was its end.
        }
    }

    /// <summary>Does what <see cref="BrokerLink"/> does, and runs the outlet up to its next wait.</summary>
    public void StepLink()
    {
        var outer = Current;
        SetSynchronizationContext(this);
        if (Connection is null)
        {
            _attaching = _pump.AttachAsync(Connection = _broker.Connect(), CancellationToken.None);
        }
        else if (_outlet is null && _attaching!.IsCompletedSuccessfully)
        {
            _running = (_outlet = _attaching.Result).RunAsync(CancellationToken.None);
        }
        else if (_continuations.TryDequeue(out var next))
        {
            next();
        }

        SetSynchronizationContext(outer);
        if (_running?.Exception?.InnerException is { } fault and not UnavailableException)
        {
            throw new InvalidOperationException("The outlet failed.", fault);
        }
    }

    /// <summary>Ends the connection or the life, if a fault has struck.</summary>
    public void Settle()
    {
        HasCrashed |= Connection?.Fault == FaultKind.Crash;
        if (Connection is not null && (HasCrashed || Connection.Fault is not null || _outlet is { IsOpen: false } || _attaching!.IsFaulted))
        {
            Connection.Close();
            _outlet?.Close("The simulation ended the connection.");
            _continuations.Clear();
            (Connection, _outlet, _running) = (null, null, null);
        }
    }

    public override void Post(SendOrPostCallback d, object? state) => _continuations.Enqueue(() => d(state));

    public void Dispose() => _pump.Dispose();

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
