using System.Globalization;

namespace VcQueue.Core;

/// <summary>Says which resource a shape is short of, with its numbers.</summary>
internal static class Shortfall
{
    private static CultureInfo Plain => CultureInfo.InvariantCulture;

    public static string Unembeddable(Ledger ledger, Shape shape)
    {
        var ((vms, bandwidth, compute), nodes, links) = (shape, ledger.Nodes, ledger.Links);
        if (compute > nodes.Largest)
        {
            return string.Create(Plain, $"Short of compute: a VM needs {compute}, and the largest server has {nodes.Largest}.");
        }

        var slots = Slots(ledger, shape, static (ledger, node) => ledger.Capacity(node), ledger.Graph.Nodes.Count);
        return slots < vms
            ? string.Create(Plain, $"Short of compute: even when empty, the servers hold {slots} of the {vms} VMs of {compute} compute.")
            : string.Create(Plain, $"Short of bandwidth: even when empty, no node can be reached by {vms} VMs with {bandwidth} each; "
                + $"the widest link has {links.Largest}.");
    }

    public static string NoCapacity(Market market, Shape shape)
    {
        var ((vms, bandwidth, compute), nodes, links) = (shape, market.Ledger.Nodes, market.Ledger.Links);
        var slots = Slots(market, shape, static (market, node) => market.Room(node), market.Ledger.Graph.Nodes.Count);
        return slots < vms
            ? string.Create(Plain, $"Short of compute: the servers have room for {slots} of the {vms} VMs of {compute} compute; "
                + $"{nodes.Load} of {nodes.Capacity} is in use.")
            : string.Create(Plain, $"Short of bandwidth: the servers have room for {vms} VMs, "
                + $"but no node can be reached by all of them with {bandwidth} each; {links.Load} of {links.Capacity} is in use.");
    }

    /// <param name="leastPrice">What its price is known to reach; 0 if the search only showed that it reaches the offer.</param>
    public static string PricedOut(Ledger ledger, double offer, double leastPrice)
    {
        var (nodes, links) = (ledger.Nodes, ledger.Links);
        var price = leastPrice > 0 ? string.Create(Plain, $"at least {leastPrice}, above") : "not below";
        return string.Create(Plain, $"It fits, but its price is {price} the {offer} it offers; "
            + $"{nodes.Load} of {nodes.Capacity} compute and {links.Load} of {links.Capacity} bandwidth are in use.");
    }

    public static string TooHard(Shape shape) => string.Create(
        Plain, $"'vms' is {shape.Vms}: the exact search for so large a cluster on this substrate passed its work limit.");

    private static long Slots<T>(T source, Shape shape, Func<T, int, long> roomOf, int nodes)
    {
        var slots = 0L;
        for (var node = 0; node < nodes && slots < shape.Vms; node++)
        {
            if (roomOf(source, node) is var room && room >= shape.Compute)
            {
                slots += room / shape.Compute;
            }
        }

        return slots;
    }
}
