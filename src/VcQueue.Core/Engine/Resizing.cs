using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>Grows, shrinks and renews clusters. No VM moves, and only growth can be rejected.</summary>
internal sealed class Resizing(SubstrateState state)
{
    public SubstrateEvent Decide(ResizeCluster resize, double time)
    {
        var booking = state.Live(resize.RequestId);
        var (cluster, removed) = (booking.Cluster, CommandRules.VmsIn(resize.Remove));
        var vms = resize.Vms ?? (cluster.Vms - removed);
        if (removed > 0 && (vms < 1 || vms > cluster.Vms - removed))
        {
            throw FieldException.Malformed(
                "remove", $"names {removed} of the {cluster.Vms} VMs, but {(vms < 1 ? "one must stay; release it instead" : $"'vms' is {vms}")}");
        }

        return vms > cluster.Vms ? Grow(resize, booking, vms, time)
            : Done(resize, cluster, resize.Benefit, vms < cluster.Vms ? Shrink(resize, booking, vms) : new(OracleStatus.Found, 0, cluster.Embedding));
    }

    // Growth is judged like a request for what it adds: the new VMs, and the rise in the price of the cluster's links.
    private SubstrateEvent Grow(ResizeCluster resize, Booking booking, int vms, double time)
    {
        var (cluster, benefit) = (booking.Cluster, resize.Benefit ?? state.Options.DefaultBenefit);
        var needs = cluster.Needs with { Vms = vms };
        var ask = new Ask(
            needs with { Vms = vms - cluster.Vms },
            benefit is { } named ? state.Options.Capped(named) : null,
            resize.DurationSeconds ?? (cluster.ExpiresAt - time));
        if (state.Quotas.Objection(cluster.Tenant, ask.Needs) is { } overQuota)
        {
            return Rejected(RejectionReason.OverQuota, overQuota);
        }

        var (alpha, why) = (state.AlphaAfter(benefit ?? 0), "");
        var terms = new Terms(alpha, state.Policy.Overbooks && benefit is not null ? RoomRule.WholeBelowAlpha : RoomRule.Left);
        var grown = Around(booking, cluster.Embedding, needs, terms, said => why = said);
        if (grown.Embedding is not { } embedding)
        {
            return grown.Status == OracleStatus.TooHard ? throw new FieldException(RefusalReason.OverLimit, why)
                : state.Empty.Objection(needs) is { } never ? Rejected(RejectionReason.Unembeddable, never)
                : Rejected(RejectionReason.NoCapacity, why);
        }

        var held = cluster.Embedding.Links.ToDictionary(link => link.Link, link => link.Bandwidth);
        var arriving = VmGroups.WithoutPaths(VmGroups.Except(embedding, cluster.Embedding));
        var added = arriving with
        {
            Links = [.. embedding.Links.Select(link => link with { Bandwidth = link.Bandwidth - held.GetValueOrDefault(link.Link) })
                .Where(link => link.Bandwidth > 0)],
        };
        var price = PriceOf(arriving) + Math.Max(0, PriceOf(embedding with { Placements = [] }) - PriceOf(cluster.Embedding with { Placements = [] }));
        var test = state.Policy.Admission;
        var charge = test.Charge(ask, added, price);
        return ask.Benefit is { } worth && !(price < test.Budget(worth) && test.Admits(charge, worth))
            ? Rejected(RejectionReason.PricedOut, Shortfall.PricedOut(state.Ledger, worth, charge > worth ? charge : 0))
            : Done(resize, cluster, benefit, grown with { Price = charge });

        double PriceOf(Embedding part) => state.Occupancy.PriceOf(part, needs, alpha);

        ResizeRejected Rejected(RejectionReason reason, string message) =>
            new(state.Sequence + 1, resize.CommandId, cluster.Id, vms, benefit ?? 0, reason, message) { Tenant = cluster.Tenant };
    }

    // The VMs that are not named go from drained servers first, and then from the far ends of the cluster.
    private OracleAnswer Shrink(ResizeCluster resize, Booking booking, int vms)
    {
        var (cluster, ledger) = (booking.Cluster, state.Ledger);
        var parts = cluster.Embedding.Placements.Index()
            .SelectMany(placement => VmGroups.Of(placement.Item).Alike().Select(group => new Part(placement.Index, placement.Item.Path, group)))
            .OrderByDescending(part => ledger.IsDrained(ledger.Graph.FindNode(part.Vms.Node)!.Value))
            .ThenByDescending(part => part.Path.Count).ThenBy(part => cluster.Embedding.Placements[part.Placement].Vms)
            .ThenByDescending(part => part.Placement).ToList();
        var byServer = parts.ToLookup(part => part.Vms.Node);
        foreach (var group in resize.Remove ?? [])
        {
            if (group.Alike().Any(named => Drop(byServer[named.Node].Where(part => Matches(part.Vms, named)), named.Vms) > 0))
            {
                throw FieldException.Malformed("remove", $"names VMs on '{group.Node}' that the cluster does not have there");
            }
        }

        Drop(parts, parts.Sum(part => part.Vms.Vms) - vms);
        var trimmed = VmGroups.Embed(
            cluster.Embedding.Switch,
            [
                .. parts.Where(part => part.Vms.Vms > 0).GroupBy(part => part.Placement).OrderBy(same => same.Key)
                    .Select(same => (Vms: VmGroups.Merge(same.Select(part => part.Vms))[0], same.First().Path))
                    .Select(kept => new Placement(kept.Vms.Node, kept.Vms.Vms, kept.Path) { Devices = kept.Vms.Devices }),
            ],
            cluster.Accepted.Bandwidth);

        // What is left may be served by less. If no search says so, its old paths still hold.
        var rerouted = Around(booking, trimmed, cluster.Needs with { Vms = vms }, new Terms(state.Alpha, RoomRule.Left));
        return rerouted.Embedding is null ? new(OracleStatus.Found, 0, trimmed) { Exact = false } : rerouted with { Price = 0 };
    }

    private OracleAnswer Around(Booking booking, Embedding kept, Needs needs, Terms terms, Action<string>? explain = null)
    {
        using var trial = state.Occupancy.Try();
        trial.Lift(booking.Footprint);
        return new Anchor(VmGroups.Of(kept.Placements), Anchor.LinksOf(booking.Cluster.Embedding), MustStay: true)
            .Embed(state.Occupancy, needs, terms, explain);
    }

    private Resized Done(ResizeCluster resize, LiveCluster cluster, double? benefit, OracleAnswer found)
    {
        var (before, after) = (cluster.Embedding, found.Embedding!);
        var (vms, leaving, arriving) = (after.Placements.Sum(group => group.Vms), VmGroups.Except(before, after), VmGroups.Except(after, before));
        return new(state.Sequence + 1, resize.CommandId, cluster.Id, vms, benefit ?? 0, found.Price, after, leaving, arriving)
        {
            DurationSeconds = resize.DurationSeconds,
            Tenant = cluster.Tenant,
            Exact = Echo.ExactOf(found),
        };
    }

    private static bool Matches(VmGroup vms, VmGroup named) => named.Devices is null || VmGroups.Identity(vms) == VmGroups.Identity(named);

    /// <returns>How many more would have had to go.</returns>
    private static int Drop(IEnumerable<Part> parts, int vms)
    {
        foreach (var part in parts)
        {
            var dropped = Math.Min(vms, part.Vms.Vms);
            (part.Vms, vms) = (part.Vms with { Vms = part.Vms.Vms - dropped }, vms - dropped);
        }

        return vms;
    }

    /// <summary>VMs of one placement that cannot be told apart.</summary>
    private sealed class Part(int placement, IReadOnlyList<string> path, VmGroup vms)
    {
        public int Placement => placement;

        public IReadOnlyList<string> Path => path;

        public VmGroup Vms { get; set; } = vms;
    }
}
