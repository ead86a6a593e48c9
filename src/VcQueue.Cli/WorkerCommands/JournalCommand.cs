using System.CommandLine;
using System.Globalization;
using VcQueue.Core;
using VcQueue.Journal;
using VcQueue.Worker;
using VcQueue.Workloads;

namespace VcQueue.Cli;

/// <summary><c>vcqueue journal</c> and its subcommands.</summary>
internal static class JournalCommand
{
    private static readonly Setting<string> OneSubstrate =
        Setting.Text("substrate", "NAME", "The substrate. [default: the store's only one, or else 'default']");

    private static readonly Setting<string> AnySubstrate = Setting.Text("substrate", "NAME", "Only this substrate. [default: all]");

    public static Command Create() => new("journal", "Read, check, copy and change a worker's store.")
    {
        List(), Export(), Topology(), Verify(), Backup(), Restore(), SetAlgorithm(), SetRouting(), RebuildSnapshot(), AcceptRollback(),
    };

    private static Command List() => Define(new Command("list", "List the substrates, with their events and algorithms."), null, call =>
    {
        foreach (var substrate in JournalReader.List(call.Store))
        {
            Print($"{substrate.Name}: {substrate.Position.Sequence} events, {substrate.Position.Published} published, {substrate.Flags}"
                + (substrate.Dropped > 0 ? $"; those up to {substrate.Dropped} are dropped" : "")
                + (substrate.IsHeld ? "; held after a rollback" : ""));
            StandardError.WriteLine(substrate.Identity is { } identity
                ? $"  journal {identity.Id}, generation {identity.Generation}"
                : "  in format 1, until a worker of this release starts on it");
        }
    });

    private static Command Export()
    {
        var after = Setting.Whole("after", "Only the events after this sequence. [default: all that are kept]", least: 0);
        var envelope = new Option<bool>("--envelope") { Description = "Wrap each event in an object with its time and its caller." };
        var command = new Command("export", "Write the events as JSON Lines, as they were published.") { after.Option, envelope };
        return Define(command, OneSubstrate, call =>
        {
            using var output = StandardOutput.Open();
            var start = new Arguments(call.Parsed).Get(after) ?? LastDropped(call);
            foreach (var recorded in JournalReader.ReadEvents(call.Store, call.Substrate, start))
            {
                output.Write(call.Parsed.GetValue(envelope) ? recorded.ToEnvelope() : recorded.Json.Span);
                output.WriteByte((byte)'\n');
            }
        });
    }

    private static long LastDropped(Call call)
    {
        var dropped = JournalReader.ReadLastDropped(call.Store, call.Substrate);
        if (dropped > 0)
        {
            StandardError.Warn($"The events up to {dropped} are past their retention. These are the rest.");
        }

        return dropped;
    }

    private static Command Topology() => Define(new Command("topology", "Write the starting topology as JSON."), OneSubstrate, call =>
    {
        using var output = StandardOutput.Open();
        TopologyJson.Write(output, JournalReader.ReadTopology(call.Store, call.Substrate));
    });

    private static Command Verify() => Define(
        new Command("verify", "Check every row and replay the history. Lists any damage, and then exits with 1."), AnySubstrate, call =>
        {
            var (sound, damage) = WithProgress("checked", progress => JournalVerifier.Verify(call.Store, call.Substrate, progress));
            foreach (var (name, events, clusters, ids) in sound)
            {
                Print($"{name}: sound, with {events} events, {clusters} live clusters and {ids} remembered ids");
            }

            foreach (var finding in damage)
            {
                Print($"damage: {finding}");
            }

            if (damage.Count > 0)
            {
                throw new InvalidDataException(
                    $"The journal '{SubstrateJournal.Describe(call.Store)}' is damaged. Keep a copy. If only a snapshot is named, " +
                    "run 'vcqueue journal rebuild-snapshot'; after a rollback, 'accept-rollback'; otherwise restore a backup.");
            }
        });

    private static Command Backup()
    {
        var file = new Argument<string>("file") { Description = "The backup to write. It must not exist." };
        return Define(new Command("backup", "Copy the store to one file, also while a worker runs.") { file }, AnySubstrate, call =>
        {
            var path = call.Parsed.GetRequiredValue(file);
            Report("Backed up", WithProgress("copied", progress => JournalBackup.Backup(call.Store, path, call.Substrate, progress)));
        });
    }

    private static Command Restore()
    {
        var file = new Argument<string>("file") { Description = "The backup to read." };
        return Define(new Command("restore", "Copy a backup into a store that lacks its substrates.") { file }, AnySubstrate, call =>
        {
            var path = call.Parsed.GetRequiredValue(file);
            Report("Restored", WithProgress("copied", progress => JournalBackup.Restore(path, call.Store, call.Substrate, progress)));
        });
    }

    private static Command SetAlgorithm()
    {
        var algorithm = Setting.Choice("algorithm", "How requests are admitted from now on.", Algorithm.All).Required();
        var command = new Command("set-algorithm", "Change the algorithm or its options, keeping live clusters. Stop workers first.")
        {
            algorithm.Option, EngineSettings.MaxBenefit.Option, EngineSettings.Horizon.Option, EngineSettings.DefaultBenefit.Option,
            EngineSettings.StrictFields.Option,
        };
        EngineSettings.AddRoutingTo(command);
        return DefineChange(command, (typed, stored) => EngineSettings.ReadRouting(typed, stored) with
        {
            Algorithm = typed.Get(algorithm)!,
            MaxBenefit = typed.Get(EngineSettings.MaxBenefit),
            Horizon = typed.Get(EngineSettings.Horizon),
            DefaultBenefit = typed.Get(EngineSettings.DefaultBenefit),
            StrictFields = typed.Get(EngineSettings.StrictFields) ?? false,
        });
    }

    private static Command SetRouting()
    {
        var routing = Setting.Member<Routing>("routing", "How traffic crosses the network from now on.").Required();
        var command = new Command("set-routing", "Change the routing, keeping every VM where it is. Stop workers first.")
        {
            routing.Option, EngineSettings.NoTransit.Option,
        };
        return DefineChange(command, (typed, stored) => stored with
        {
            Routing = typed.Get(routing)!.Value,
            NoTransit = typed.Get(EngineSettings.NoTransit) ?? false,
        });
    }

    // Only what is typed counts: the variables of a worker's shell hold the options that are being replaced.
    private static Command DefineChange(Command command, Func<Arguments, EngineOptions, EngineOptions> change) =>
        Define(command, OneSubstrate, call =>
        {
            var (before, after) = JournalEditor.ChangeOptions(call.Store, call.Substrate, stored => change(new(call.Parsed), stored));
            StandardError.WriteLine(before == after
                ? $"Substrate '{before.Name}' is run with '{before.Flags}' already."
                : $"Substrate '{before.Name}' was run with '{before.Flags}' up to event {before.Position.Sequence}. " +
                    $"Start its workers with '{after.Flags}'. They may also leave these options out.");
        });

    private static Command RebuildSnapshot() => Define(
        new Command("rebuild-snapshot", "Replace a damaged snapshot with one made from the events."),
        OneSubstrate,
        call => Report("Rebuilt the snapshot of", [JournalEditor.RebuildSnapshot(call.Store, call.Substrate)]));

    private static Command AcceptRollback() => Define(
        new Command("accept-rollback", "Go on from a store that went back in time, as a new generation. Stop workers first."),
        OneSubstrate,
        call =>
        {
            var accepted = JournalEditor.AcceptRollback(call.Store, call.Substrate);
            StandardError.WriteLine(
                $"Substrate '{accepted.Name}' goes on from event {accepted.Position.Sequence} as generation " +
                $"{accepted.Identity!.Generation}. Subscribers must forget the events after {accepted.Identity.Since}.");
        });

    private static Command Define(Command command, Setting<string>? substrate, Action<Call> run)
    {
        ServeCommand.Store.AddTo(command);
        if (substrate is not null)
        {
            command.Add(substrate.Option);
        }

        command.SetAction(parsed =>
        {
            // The same variables as a worker's, so that in its container these commands need no options.
            var arguments = new Arguments(parsed, configuration: _ => null);
            var store = ServeCommand.Store.Read(new Arguments(parsed)) ?? ServeCommand.Store.Read(arguments) ?? WorkerOptions.DefaultStore;
            try
            {
                run(new Call(parsed, store, substrate is null ? null : arguments.Get(substrate)));
            }
            catch (JournalException fault) when (ServeCommand.IsBadSetting(fault) || fault is JournalDroppedException)
            {
                throw new InputException(fault.Message);
            }
        });
        return command;
    }

    private static T WithProgress<T>(string verb, Func<Action<long, long>, T> work)
    {
        string? status = null;
        using var line = new ProgressLine(() => status);
        return work((done, total) => status = string.Create(CultureInfo.InvariantCulture, $"{done:N0} of {total:N0} events {verb}"));
    }

    private static void Report(string verb, IEnumerable<SubstrateSummary> substrates)
    {
        foreach (var substrate in substrates)
        {
            StandardError.WriteLine($"{verb} substrate '{substrate.Name}', up to event {substrate.Position.Sequence}.");
        }
    }

    // A damaged row may hold anything, a terminal's escapes included.
    private static void Print(string line) => Console.WriteLine(StandardError.Printable(line));

    private sealed record Call(ParseResult Parsed, string Store, string? Substrate);
}
