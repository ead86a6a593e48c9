using System.CommandLine;
using VcQueue.Contracts;
using Command = System.CommandLine.Command;

namespace VcQueue.Cli;

/// <summary><c>vcqueue submit</c>, <c>quote</c>, <c>adopt</c>, <c>resize</c> and <c>release</c>.</summary>
internal static class ClusterCommands
{
    private static readonly Setting<long?> Vms = Setting.Whole("vms", "How many VMs.", 1, Limits.Vms).Required();
    private static readonly Setting<double?> Benefit = Money("What it pays for its whole stay. [default: none; it is booked if it fits]");

    private static readonly Setting<double?> Duration = Setting.Positive(
        "duration", "SECONDS", "How long it stays. [default: until it is released]", Limits.Seconds);

    private static readonly Option<string> Id = new("--id")
    {
        Description = "The request's id. The same request under the same id is booked only once. [default: a new one]",
        HelpName = "ID",
    };

    private static readonly Argument<string> Cluster = new("id") { Description = "The id of the request that made the cluster." };

    public static Command Submit() => Demanding(
        new Command("submit", "Ask a worker for a cluster. Exits with 3 if it is rejected.") { Vms.Option },
        (id, parsed) => new RequestCluster(id, (int)new Arguments(parsed).Get(Vms)!, 0, 0, 0));

    public static Command Quote() => Demanding(
        new Command("quote", "Ask a worker what a request would get now. Books nothing.") { Vms.Option },
        (id, parsed) => new QuoteCluster(id, (int)new Arguments(parsed).Get(Vms)!, 0, 0, 0));

    public static Command Adopt()
    {
        var placements = DemandSettings.Groups("placements", "Where its VMs run, such as h0=2,h1=1.").Required();
        var force = new Option<bool>("--force") { Description = "Book it even past capacity." };
        return Demanding(
            new Command("adopt", "Book VMs that already run, where they are. For many, use 'send'.") { placements.Option, force },
            (id, parsed) => new AdoptCluster(id, new Arguments(parsed).Get(placements)!, 0, 0, 0) { Force = parsed.GetValue(force) });
    }

    public static Command Resize()
    {
        var vms = Setting.Whole("vms", "How many VMs it shall have.", 1, Limits.Vms);
        var duration = Setting.Positive("duration", "SECONDS", "How long it shall stay, from now.", Limits.Seconds);
        var benefit = Money("What it pays for the change. [default: none; it grows if there is room]");
        var remove = DemandSettings.Groups("remove", "The VMs that shall go when it shrinks, such as h0=1. [default: the worker chooses]");
        var command = new Command("resize", "Grow, shrink or renew a cluster, moving no VM. Exits with 3 if it is rejected.")
        {
            Cluster, vms.Option, duration.Option, benefit.Option, remove.Option, ClientSettings.CommandId,
        };
        return command.Sending(ClientSettings.CommandId, (id, parsed) =>
        {
            var given = new Arguments(parsed);
            return new ResizeCluster(id, parsed.GetRequiredValue(Cluster), (int?)given.Get(vms), given.Get(duration), given.Get(benefit))
            {
                Remove = given.Get(remove),
            };
        });
    }

    public static Command Release() =>
        new Command("release", "Free a cluster.") { Cluster }
            .Sending(null, (_, parsed) => new ReleaseCluster(parsed.GetRequiredValue(Cluster)));

    private static Setting<double?> Money(string description) =>
        Setting.Number(
            "benefit", "AMOUNT", description, $"a number from 0 to {Limits.Money}", value => value >= 0 && value <= Limits.Money);

    private static Command Demanding(Command command, Func<string, ParseResult, ClusterDemand> create)
    {
        DemandSettings.AddTo(command);
        Option[] options = [Benefit.Option, Duration.Option, Id];
        Array.ForEach(options, command.Add);
        return command.Sending(Id, (id, parsed) =>
        {
            var given = new Arguments(parsed);
            var benefit = given.Get(Benefit);
            return DemandSettings.Complete(create(id, parsed), given) with
            {
                Benefit = benefit ?? 0,
                NoBenefit = benefit is null,
                DurationSeconds = given.Get(Duration),
            };
        });
    }
}
