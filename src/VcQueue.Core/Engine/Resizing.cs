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
            var clash = vms < 1 ? "one must stay; release it instead" : $"'vms' is {vms}";
            throw FieldException.Malformed("remove", $"names {removed} of the {cluster.Vms} VMs, but {clash}");
        }

        if (vms > cluster.Vms)
        {
            return Grow(resize, booking, vms, time);
        }

        var kept = vms < cluster.Vms ? Shrink(resize, booking, vms) : new OracleAnswer(OracleStatus.Found, 0, cluster.Embedding);
        return Done(resize, cluster, resize.Benefit, kept);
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

        var (added, price) = Growth(cluster.Embedding, embedding, needs, alpha);
        var test = state.Policy.Admission;
        var charge = test.Charge(ask, added, price);
        return ask.Benefit is { } worth && !(price < test.Budget(worth) && test.Admits(charge, worth))
            ? Rejected(RejectionReason.PricedOut, Shortfall.PricedOut(state.Ledger, worth, charge > worth ? charge : 0))
            : Done(resize, cluster, benefit, grown with { Price = charge });

        ResizeRejected Rejected(RejectionReason reason, string message) =>
            new(state.Sequence + 1, resize.CommandId, cluster.Id, vms, benefit ?? 0, reason, message) { Tenant = cluster.Tenant };
    }

    private (Embedding Added, double Price) Growth(Embedding before, Embedding after, Needs needs, double alpha)
    {
        var held = before.Links.ToDictionary(link => link.Link, link => link.Bandwidth);
        var widened = after.Links.Select(link => link with { Bandwidth = link.Bandwidth - held.GetValueOrDefault(link.Link) });
        var arriving = VmGroups.WithoutPaths(VmGroups.Except(after, before));
        var rise = PriceOf(after with { Placements = [] }) - PriceOf(before with { Placements = [] });
        return (arriving with { Links = [.. widened.Where(link => link.Bandwidth > 0)] }, PriceOf(arriving) + Math.Max(0, rise));

        double PriceOf(Embedding part) => state.Occupancy.PriceOf(part, needs, alpha);
    }

    private OracleAnswer Shrink(ResizeCluster resize, Booking booking, int vms)
    {
        var cluster = booking.Cluster;
        var trimmed = Trimming.To(vms, cluster, resize.Remove ?? [], state.Ledger);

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
        var (leaving, arriving) = (VmGroups.Except(before, after), VmGroups.Except(after, before));
        var vms = after.Placements.Sum(group => group.Vms);
        return new(state.Sequence + 1, resize.CommandId, cluster.Id, vms, benefit ?? 0, found.Price, after, leaving, arriving)
        {
            DurationSeconds = resize.DurationSeconds,
            Tenant = cluster.Tenant,
            Exact = Echo.ExactOf(found),
        };
    }
}
