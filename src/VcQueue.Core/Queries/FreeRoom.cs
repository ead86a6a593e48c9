using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>How many more VMs of one size fit, without overbooking and whatever their price.</summary>
/// <param name="Vms">How many the servers have room for, if they come as clusters small enough to need no link.</param>
/// <param name="LargestCluster">How many fit as one cluster, with its bandwidth and its rules.</param>
/// <param name="Limit">What keeps that cluster from having one more, with its numbers.</param>
public sealed record Headroom(long Vms, int LargestCluster, string Limit);

/// <summary>The room that was left at one moment. It has an oracle of its own, so a question to it holds up no decision.</summary>
public sealed class FreeRoom
{
    private static readonly Terms WhatIsLeft = new(1, RoomRule.Left);

    private readonly Lazy<Occupancy> _occupancy;
    private readonly IReadOnlyList<TenantUse> _tenants;
    private readonly WorkMeter _work = new();
    private readonly Lock _oneAtATime = new();

    internal FreeRoom(Ledger ledger, Predicate<int>? forwards, IReadOnlyList<TenantUse> tenants) =>
        (_occupancy, _tenants) = (new(() => Occupancy.Unpriced(ledger, forwards, _work)), tenants);

    /// <summary>The headroom for a demand's VMs, within its tenant's quota. Its number of VMs and its benefit do not count.</summary>
    /// <exception cref="ArgumentException">The demand would be refused.</exception>
    public Headroom HeadroomFor(ClusterDemand demand)
    {
        try
        {
            CommandRules.Check(demand);
        }
        catch (FieldException fault)
        {
            throw new ArgumentException(fault.Message, nameof(demand));
        }

        lock (_oneAtATime)
        {
            _work.Reset();
            return Search(Needs.Of(demand), _tenants.FirstOrDefault(use => use.Tenant == demand.Tenant));
        }
    }

    // Fewer VMs never need more room, so the largest cluster is found by halving.
    private Headroom Search(Needs needs, TenantUse? tenant)
    {
        var placer = _occupancy.Value.Placer;
        var allowance = tenant?.Allowance(needs)?.Vms ?? long.MaxValue;
        var (ledger, unbounded) = (_occupancy.Value.Ledger, needs with { Vms = int.MaxValue });
        var allowed = ledger.Labels.Allowed(needs.Rules);
        var slots = Enumerable.Range(0, ledger.Graph.Nodes.Count)
            .Sum(node => allowed?[node] == false ? 0L : placer.SlotsOn(node, unbounded));
        var most = (int)Math.Min(Limits.Vms, Math.Min(slots, allowance));
        var (fits, fails, verdict) = (0, most + 1, OracleStatus.DoesNotFit);
        for (var vms = most; fails - fits > 1; vms = (fits + fails) / 2)
        {
            var status = placer.Cheapest(needs with { Vms = vms }, WhatIsLeft, budget: 0).Status;
            (fits, fails, verdict) = status == OracleStatus.OverBudget ? (vms, fails, verdict) : (fits, vms, status);
        }

        var next = needs with { Vms = fits + 1 };
        var limit = fits == allowance ? tenant!.Allowance(next)!.Value.Message
            : fits == Limits.Vms ? $"A cluster has at most {Limits.Vms} VMs."
            : verdict == OracleStatus.TooHard ? Shortfall.TooHard(next) : Shortfall.Now(_occupancy.Value, next);
        return new Headroom(Math.Min(slots, allowance), fits, limit);
    }
}
