using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>
/// What a cluster has already, when it is placed again. Repair, resize and adoption all ask for the cheapest embedding in which
/// given VMs stay where they are. Paths and the logical switch may always change.
/// </summary>
/// <param name="Vms">The VMs that stay, one group for each server. The ledger must not hold them.</param>
/// <param name="Links">Bandwidth that it may keep, even on a link that is drained or full.</param>
/// <param name="MustStay">Otherwise as many stay as can.</param>
internal sealed record Anchor(IReadOnlyList<VmGroup> Vms, IReadOnlyList<LinkReservation> Links, bool MustStay)
{
    /// <summary>Lets paths use any link that has not failed, however full it is.</summary>
    public bool IgnoresCapacity { get; init; }

    /// <param name="explain">Is told why nothing was found, while the ledger still shows what the search saw.</param>
    public OracleAnswer Embed(Occupancy occupancy, Needs needs, Terms terms, Action<string>? explain = null)
    {
        if (Vms is [var only] && only.Vms == needs.Vms)
        {
            return new OracleAnswer(OracleStatus.Found, 0, VmGroups.WithoutPaths(Vms) with { Switch = only.Node });
        }

        var (ledger, placer) = (occupancy.Ledger, occupancy.Placer);
        using var trial = occupancy.Try();
        trial.Place(Footprint.Of(ledger.Graph, VmGroups.WithoutPaths(Vms), needs));
        placer.Use(terms);
        var question = Ask(occupancy, needs, terms);
        var reopened = RoomOnLinks(occupancy, question);
        foreach (var (link, room) in reopened)
        {
            placer.Oracle.Set(link, Math.Max(room, placer.Room(link)), placer.UnitPrice(link));
            placer.Oracle.SetUsable(link, true);
        }

        var answer = placer.Oracle.Cheapest(question, double.PositiveInfinity);
        foreach (var link in reopened.Keys)
        {
            placer.RoomChanged(link);
        }

        if (answer.Embedding is { } found)
        {
            return answer with { Embedding = placer.Devices.Name(found, needs, Vms) };
        }

        explain?.Invoke(answer.Status == OracleStatus.TooHard ? Shortfall.TooHard(needs) : Shortfall.Now(occupancy, needs, question));
        return answer;
    }

    private Question Ask(Occupancy occupancy, Needs needs, Terms terms)
    {
        var (ledger, placer) = (occupancy.Ledger, occupancy.Placer);
        var question = placer.QuestionFor(needs);
        var staying = new StayingVms[Vms.Count];
        foreach (var (index, (id, vms)) in Vms.Index())
        {
            var node = ledger.Graph.FindNode(id)!.Value;

            // Under a rule that overbooks, the room does not show the VMs that stay, and no cluster may be larger than its server.
            var most = Math.Min(
                needs.Rules.MaxPerNode ?? needs.Vms,
                terms.Room != RoomRule.Left && needs.Compute > 0 ? ledger.Capacity(node) / needs.Compute : needs.Vms);
            staying[index] = new StayingVms(node, vms, placer.UnitPrice(node) * needs.Compute) { MostAdded = (int)Math.Max(0, most - vms) };
        }

        return question with { Staying = staying, MustStay = MustStay };
    }

    // A drain keeps new clusters away. This one may go on using its links, and those of the drained servers that it is on.
    private Dictionary<int, long> RoomOnLinks(Occupancy occupancy, Question question)
    {
        var (ledger, graph) = (occupancy.Ledger, occupancy.Ledger.Graph);
        var rooms = Links.ToDictionary(held => graph.FindLink(held.Link)!.Value, held => held.Bandwidth);
        var drained = question.Staying.Select(stay => stay.Node).Where(ledger.IsDrained).ToHashSet();
        for (var link = graph.Nodes.Count; (IgnoresCapacity || drained.Count > 0) && link < graph.ElementCount; link++)
        {
            var (source, target) = graph.EndsOf(link);
            if (IgnoresCapacity && ledger.StateOf(link) != Availability.Failed)
            {
                rooms[link] = question.Vms * question.Bandwidth;
            }
            else if ((drained.Contains(source) || drained.Contains(target))
                && IsOpenOrOwn(link) && IsOpenOrOwn(source) && IsOpenOrOwn(target))
            {
                rooms[link] = Math.Max(rooms.GetValueOrDefault(link), ledger.IsSqueezed(link) ? 0 : occupancy.Placer.RoomIfOpen(link));
            }
        }

        return rooms;

        bool IsOpenOrOwn(int element) => !ledger.IsDrained(element) || drained.Contains(element);
    }

    /// <summary>The links that an embedding crosses, with what it reserves on each, which is 0 if it has no bandwidth.</summary>
    public static IReadOnlyList<LinkReservation> LinksOf(Embedding embedding) => embedding.Links.Count > 0
        ? embedding.Links
        : [.. embedding.Placements.SelectMany(placement => placement.Path).Distinct().Select(link => new LinkReservation(link, 0))];
}
