using System.Runtime.InteropServices;

namespace VcQueue.Core;

/// <summary>Counts the servers by what keeps a cluster's VMs off them, for a message. It decides nothing.</summary>
internal sealed class Census
{
    private const int MostCauses = 6;

    private readonly Question _question;
    private readonly List<(int Node, long Slots)> _roomy = [];

    public Census(Occupancy occupancy, Needs needs, Question question)
    {
        var (ledger, placer, allowed) = (occupancy.Ledger, occupancy.Placer, occupancy.Ledger.Labels.Allowed(needs.Rules));
        _question = question;
        Dictionary<string, int> limits = [], shortages = [], exclusions = [];
        var (byKind, servers) = (new (long Slots, string? Limit)?[ledger.Machines.Kinds], 0);
        var mostAdded = question.Staying.ToDictionary(stay => stay.Node, stay => stay.MostAdded);
        for (var node = 0; node < ledger.Graph.Nodes.Count; node++)
        {
            if (!ledger.IsServer(node))
            {
                continue;
            }

            servers++;
            if (allowed?[node] != false && Math.Min(placer.SlotsOn(node, needs), mostAdded.GetValueOrDefault(node, needs.Vms)) is > 0 and var slots)
            {
                _roomy.Add((node, slots));
            }

            if (allowed?[node] == false || !placer.Takes(node, needs))
            {
                Count(exclusions, allowed?[node] == false ? LabelIndex.Objection(ledger.Graph.Nodes[node], needs.Rules)! : Closure(ledger, node));
                continue;
            }

            var (most, limit) = byKind[ledger.Machines.KindOf(node)] ??= ledger.Machines.Of(node).Slots(needs.Resources);
            if (needs.Compute > 0 && placer.RoomIfOpen(node) / needs.Compute is var byCompute && byCompute < most)
            {
                (most, limit) = (byCompute, "compute");
            }

            Count(limits, needs.Rules.MaxPerNode <= most ? "servers, given 'maxPerNode'" : limit!);
            if (most == 0)
            {
                Count(shortages, limit!);
            }
        }

        _roomy.AddRange(question.Staying.Select(stay => (stay.Node, (long)stay.Vms)));
        Slots = _roomy.Sum(server => server.Slots);
        Scarcest = limits.Count == 0 ? "servers" : limits.MaxBy(limit => limit.Value).Key;
        var causes = exclusions.Select(cause => (cause.Value, cause.Key))
            .Concat(shortages.Select(cause => (cause.Value, Key: $"are short of {cause.Key}")))
            .OrderByDescending(cause => cause.Value).Take(MostCauses).Select(cause => $"{cause.Value} {ForCount(cause.Value, cause.Key)}").ToList();
        Obstacles = causes.Count == 0 ? "" : $" Of {servers} {(servers == 1 ? "server" : "servers")}, {string.Join(", ", causes)}.";
    }

    /// <summary>The VMs that stay, and those that the servers have room for, rules across servers aside.</summary>
    public long Slots { get; }

    /// <summary>What limits the slots of the most servers.</summary>
    public string Scarcest { get; }

    /// <summary>A sentence on the servers that have no slot; empty if there are none.</summary>
    public string Obstacles { get; }

    /// <summary>The most VMs that one domain holds, given the rule to spread, and a server in it or −1.</summary>
    /// <param name="domains">Null for the whole substrate.</param>
    public (long Slots, int Node) BestWithin(Domains? domains)
    {
        int? bound = _question is { MustStay: true, Staying: [var stay, ..] } ? domains?.OfNode[stay.Node] : null;
        return _roomy.GroupBy(server => domains?.OfNode[server.Node] ?? 0)
            .Where(domain => domain.Key >= 0 && (bound ?? domain.Key) == domain.Key)
            .Select(domain => (Slots: Spread(domain), domain.First().Node))
            .DefaultIfEmpty((Slots: 0, Node: -1))
            .MaxBy(domain => domain.Slots);
    }

    private long Spread(IEnumerable<(int Node, long Slots)> servers) => _question.Spread is not { } spread
        ? servers.Sum(server => server.Slots)
        : servers.GroupBy(server => spread.OfNode[server.Node]).Sum(domain => Math.Min(_question.MostPerDomain, domain.Sum(server => server.Slots)));

    private static string Closure(Ledger ledger, int node) => ledger.StateOf(node) switch
    {
        Availability.Failed => "have failed or are cut off",
        Availability.Drained => "are drained or cut off",
        _ when ledger.IsSqueezed(node) => "are over a lowered capacity",
        _ => "lack a cable, which closes them to clusters with bandwidth",
    };

    // Only the verbs and pronouns that this class writes; a label's text comes after a quotation mark.
    private static string ForCount(int count, string cause)
    {
        var own = cause.IndexOf('\'', StringComparison.Ordinal) is >= 0 and var quote ? quote : cause.Length;
        return count != 1 ? cause : string.Join(' ', cause[..own].Split(' ').Select(word => word switch
        {
            "are" => "is",
            "have" => "has",
            "lack" => "lacks",
            "them" => "it",
            _ => word,
        })) + cause[own..];
    }

    private static void Count(Dictionary<string, int> counts, string key) => CollectionsMarshal.GetValueRefOrAddDefault(counts, key, out _)++;
}
