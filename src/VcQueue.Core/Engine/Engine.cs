using System.Text;
using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>
/// Admission and placement for one substrate, as a deterministic state machine: the same commands at the same times give
/// the same events. It touches no clock, disk or broker, and is for one thread at a time. It knows only the ids of live
/// clusters; <see cref="ExactlyOnceEngine"/> adds the memory that makes a repeated command harmless.
/// </summary>
public sealed class Engine
{
    private readonly SubstrateState _state;
    private readonly Admission _admission;
    private readonly Reconfiguration _reconfiguration;

    /// <summary>Starts an engine, empty or from a snapshot.</summary>
    /// <param name="topology">The topology that the substrate started with, before any change by a command.</param>
    /// <param name="options">How to decide. With another algorithm than the snapshot's, the clusters stay and are priced anew.</param>
    /// <param name="snapshot">The state to go on from.</param>
    public Engine(Topology topology, EngineOptions options, EngineSnapshot? snapshot = null)
    {
        Options = options;
        _state = new SubstrateState(topology, options, snapshot);
        _admission = new Admission(_state, options);
        _reconfiguration = new Reconfiguration(_state);
    }

    /// <summary>How it decides.</summary>
    public EngineOptions Options { get; }

    /// <summary>The hardware now. It is the same object until a capacity changes or hardware is added.</summary>
    public Topology Topology => _state.Topology;

    /// <summary>The sequence of the last event; 0 before the first.</summary>
    public long Sequence => _state.Sequence;

    /// <summary>When the next cluster runs out, if any has a duration.</summary>
    public double? NextExpiry => _state.Clusters.NextToExpire?.ExpiresAt;

    /// <summary>Expires the clusters that are due, then carries out a command. A bad command is refused, never thrown.</summary>
    /// <param name="command">The command. Its own <see cref="Command.At"/> is not looked at.</param>
    /// <param name="time">Now, in seconds. A time before the last event's counts as that event's.</param>
    public Outcome Apply(Command command, double time)
    {
        var expiries = Expire(time);
        return CarryOut(Checked(command), time) with { Expiries = expiries };
    }

    /// <summary>Releases each cluster whose duration has run out by the given time, earliest first.</summary>
    public IReadOnlyList<Entry> Expire(double time)
    {
        if (!double.IsFinite(time))
        {
            throw new ArgumentOutOfRangeException(nameof(time), time, "The time must be a finite number of seconds.");
        }

        List<Entry>? entries = null;
        while (_state.Clusters.NextToExpire is { ExpiresAt: { } due } cluster && due <= Math.Max(time, _state.Time))
        {
            var at = Math.Max(due, _state.Time);
            (entries ??= []).Add(new Entry(at, null, [Record(new Released(Sequence + 1, cluster.Id, ReleaseCause.Expired), at)]));
        }

        return entries ?? (IReadOnlyList<Entry>)[];
    }

    /// <summary>Applies a recorded entry as it stands. Nothing is decided again, so a better oracle cannot rewrite history.</summary>
    /// <exception cref="InvalidDataException">The entry does not follow from those before it. Discard the engine.</exception>
    public void Replay(Entry entry)
    {
        try
        {
            foreach (var recorded in entry.Events)
            {
                _state.Apply(recorded, entry.Time);
            }
        }
        catch (TopologyException fault)
        {
            throw new InvalidDataException($"Event {Sequence} does not fit the topology. {fault.Message}", fault);
        }
    }

    /// <summary>The state after the last event.</summary>
    public EngineSnapshot Snapshot() => _state.Snapshot();

    /// <summary>The figures now. This takes one pass over the elements.</summary>
    public EngineMetrics Measure() => new(_state);

    /// <summary>The live cluster that a request made, or null.</summary>
    public LiveCluster? FindCluster(string requestId) => _state.Clusters.Find(requestId);

    /// <summary>An element now, by its number in <see cref="Topology"/>.</summary>
    public ElementState StateOf(int element)
    {
        var ledger = _state.Market.Ledger;
        return new ElementState(
            ElementState.KindOf(ledger.Graph, element),
            ledger.Graph.IdOf(element),
            ledger.Capacity(element),
            ledger.Load(element),
            ledger.Ratio(element),
            _state.Market.Policy.UnitPrice(element),
            ledger.IsDrained(element));
    }

    /// <summary>Carries out a command that is <see cref="Checked"/>, once the clusters that are due have expired.</summary>
    internal Outcome CarryOut(Command command, double time)
    {
        time = Math.Max(time, _state.Time);
        var events = command is SubstrateCommand change ? _reconfiguration.Apply(change, time) : [Record(Answer(command), time)];
        var entry = new Entry(time, command is InvalidCommand ? null : command, events) { Caller = command.Caller };
        return new Outcome([], entry, events[0] is Quoted ? OutcomeKind.Quote : OutcomeKind.New);
    }

    /// <summary>The command, or its stand-in if it was built in code with a value that JSON would have been refused for.</summary>
    internal static Command Checked(Command command)
    {
        try
        {
            CommandRules.Check(command);
            return command;
        }
        catch (FieldException fault)
        {
            return StandIn(command, fault);
        }
    }

    private static InvalidCommand StandIn(Command command, FieldException fault) =>
        CommandJson.Invalid(fault.Reason, fault.Message, Encoding.UTF8.GetBytes($"{command} {fault.Message}")) with
        {
            RequestId = FieldRules.IdIfValid(() => (command as ClusterDemand)?.RequestId ?? (command as ReleaseCluster)?.RequestId),
            CommandId = FieldRules.IdIfValid(() => (command as SubstrateCommand)?.CommandId),
        };

    private SubstrateEvent Answer(Command command) => command switch
    {
        RequestCluster request => _admission.Decide(request),
        QuoteCluster quote => _admission.Quote(quote),
        ReleaseCluster { RequestId: var id } when FindCluster(id) is not null => new Released(Sequence + 1, id, ReleaseCause.Requested),
        ReleaseCluster { RequestId: var id } =>
            new Refused(Sequence + 1, RefusalReason.UnknownRequest, $"'{id}' is no live cluster: it was never accepted, or has ended.", id),
        InvalidCommand invalid => new Refused(Sequence + 1, invalid.Reason, invalid.Message, invalid.RequestId, invalid.CommandId),
        _ => throw new ArgumentException($"'{command.Type}' is not a command that this engine knows.", nameof(command)),
    };

    private SubstrateEvent Record(SubstrateEvent answer, double time)
    {
        if (answer is not Quoted)
        {
            _state.Apply(answer, time);
        }

        return answer;
    }
}
