using System.Text;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal.Tests;

/// <summary>Drives a journal as a worker does: recover, claim, then decide and commit batch by batch.</summary>
internal sealed class Driver : IDisposable
{
    public Driver(string store, EngineOptions? options = null, string substrate = "default", int snapshotEvery = 10_000)
        : this(SubstrateJournal.Open(store, substrate, Topology, options ?? Covce, new JournalOptions { SnapshotEvery = snapshotEvery }))
    {
    }

    public Driver(SubstrateJournal journal)
    {
        Journal = journal;
        try
        {
            Engine = Journal.Recover();
            Writer = Journal.Claim(Engine);
        }
        catch
        {
            Journal.Dispose();
            throw;
        }
    }

    public static Topology Topology { get; } = TopologyGenerators.FatTree(4);

    public static EngineOptions Covce { get; } = new() { Algorithm = Algorithm.Covce };

    public SubstrateJournal Journal { get; }

    public Engine Engine { get; private set; }

    public JournalWriter Writer { get; private set; }

    public TimeSpan Retention { get; init; } = ExactlyOnceEngine.DefaultRetention;

    public List<Outcome> Outcomes { get; } = [];

    /// <summary>A journal as a standby has it: open, and not claimed.</summary>
    public static SubstrateJournal Open(string store, JournalOptions? options = null) =>
        SubstrateJournal.Open(store, "default", Topology, Covce, options);

    public static string TextOf(RecordedEvent recorded) => Encoding.UTF8.GetString(recorded.Json.Span);

    public static string TextOf(SubstrateEvent happened) => Encoding.UTF8.GetString(EventJson.ToUtf8(happened));

    public static IEnumerable<Entry> NewEntries(Outcome outcome) =>
        outcome.Kind == OutcomeKind.New ? [.. outcome.Expiries, outcome.Entry] : outcome.Expiries;

    /// <summary>Decides commands, each at its own <see cref="Command.At"/>, and commits nothing.</summary>
    public JournalBatch Decide(params Command[] commands)
    {
        Writer.Prefetch(commands);
        var engine = new ExactlyOnceEngine(Engine, Writer.Ids, Retention);
        var outcomes = Array.ConvertAll(commands, command => engine.Apply(command, command.At ?? 0));
        Outcomes.AddRange(outcomes);
        return Writer.Seal(outcomes.SelectMany(NewEntries));
    }

    public Outcome Submit(Command command)
    {
        Writer.Commit(Decide(command));
        return Outcomes[^1];
    }

    public void SubmitAll(IEnumerable<Command> commands, int batchSize = 50)
    {
        foreach (var batch in commands.Chunk(batchSize))
        {
            Writer.Commit(Decide(batch));
        }
    }

    public void RollBack()
    {
        Writer.Dispose();
        Engine = Journal.Recover();
        Writer = Journal.Claim(Engine);
    }

    public List<string> Events() => [.. Journal.ReadEvents(0, int.MaxValue).Select(TextOf)];

    public void Dispose()
    {
        Writer.Dispose();
        Journal.Dispose();
    }
}
