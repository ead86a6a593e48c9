using System.CommandLine;
using VcQueue.Client;
using VcQueue.Contracts;
using Command = System.CommandLine.Command;

namespace VcQueue.Cli;

/// <summary><c>vcqueue submit</c>, <c>quote</c> and <c>release</c>.</summary>
internal static class ClusterCommands
{
    private static readonly Setting<long?> Vms = Setting.Whole("vms", "How many VMs.", 1, Limits.Vms).Required();
    private static readonly Setting<long?> Compute = Setting.Whole("compute", "The compute of each VM.", 1, Limits.Amount).Required();

    private static readonly Setting<long?> Bandwidth = Setting.Whole(
        "bandwidth", "The bandwidth between each VM and the cluster's switch.", 1, Limits.Amount).Required();

    private static readonly Setting<double?> Benefit = Setting.Number(
        "benefit",
        "AMOUNT",
        "What it pays for its whole stay.",
        $"a number from 0 to {Limits.Money}",
        value => value >= 0 && value <= Limits.Money).Required();

    private static readonly Setting<double?> Duration = Setting.Positive(
        "duration", "SECONDS", "How long it stays. [default: until it is released]", Limits.Seconds);

    private static readonly Option<string> Id = new("--id")
    {
        Description = "The request's id. The same request under the same id is booked only once. [default: a new one]",
        HelpName = "ID",
    };

    public static Command Submit() =>
        Demanding("submit", "Ask a worker for a cluster. Exits with 3 if it is rejected.").Sending(ReadRequest);

    public static Command Quote() => Demanding("quote", "Ask a worker what a request would get now. Books nothing.").Sending(parsed =>
    {
        var (id, vms, bandwidth, compute, benefit, duration) = ReadRequest(parsed);
        return new QuoteCluster(id, vms, bandwidth, compute, benefit, duration);
    });

    public static Command Release()
    {
        var id = new Argument<string>("id") { Description = "The id of the request that made the cluster." };
        return new Command("release", "Free a cluster.") { id }.Sending(parsed => new ReleaseCluster(parsed.GetRequiredValue(id)));
    }

    private static Command Demanding(string name, string description) =>
        new(name, description) { Vms.Option, Compute.Option, Bandwidth.Option, Benefit.Option, Duration.Option, Id };

    private static RequestCluster ReadRequest(ParseResult parsed)
    {
        var given = new Arguments(parsed);
        return new RequestCluster(
            parsed.GetValue(Id) ?? CommandSender.NewId(),
            (int)given.Get(Vms)!,
            (long)given.Get(Bandwidth)!,
            (long)given.Get(Compute)!,
            (double)given.Get(Benefit)!,
            given.Get(Duration));
    }
}
