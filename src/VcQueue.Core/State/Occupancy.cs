using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>
/// Books and frees load. Every change to the ledger goes through here, so that the policy and the oracle never miss one.
/// </summary>
internal sealed class Occupancy
{
    public Occupancy(Ledger ledger, Policy policy, Predicate<int>? forwards, WorkMeter work)
    {
        (Ledger, Policy, Placer) = (ledger, policy, new Placer(ledger, policy, forwards, work));
        for (var element = 0; element < ledger.Count; element++)
        {
            Announce(element);
        }
    }

    public Ledger Ledger { get; }

    public Policy Policy { get; }

    public Placer Placer { get; }

    /// <summary>For questions about room alone.</summary>
    public static Occupancy Unpriced(Ledger ledger, Predicate<int>? forwards, WorkMeter work) =>
        new(ledger, Policy.Greedy(ledger), forwards, work);

    /// <summary>Starts changes that are all taken back when the trial is disposed. Trials may be nested.</summary>
    public Trial Try() => new(this);

    /// <summary>The sum of load × unit price over an embedding.</summary>
    public double PriceOf(Embedding embedding, Needs needs, double alpha) =>
        Footprint.Of(Ledger.Graph, embedding, needs).Loads.ToArray().Sum(use => use.Load * Policy.Pricing.UnitPrice(use.Element, alpha));

    public void Place(Footprint footprint)
    {
        Ledger.Add(footprint);
        Policy.Pricing.Placed(footprint);
        Placer.Booked();
        Announce(footprint);
    }

    public void Lift(Footprint footprint)
    {
        Ledger.Remove(footprint);
        Policy.Pricing.Lifted(footprint);
        Announce(footprint);
    }

    public void Follow(Conditions conditions)
    {
        var (before, largest) = (Ledger.Conditions, (Ledger.Nodes.Largest, Ledger.Links.Largest));
        Ledger.Follow(conditions);
        var repricesAll = largest != (Ledger.Nodes.Largest, Ledger.Links.Largest);
        for (var element = 0; element < Ledger.Count; element++)
        {
            var isResized = before.Capacity[element] != conditions.Capacity[element];
            if (isResized)
            {
                Policy.Pricing.Resized(element);
            }

            var (source, target) = Ledger.Graph.IsNode(element) ? (element, element) : Ledger.Graph.EndsOf(element);
            if (isResized || Differs(element) || Differs(source) || Differs(target) || (repricesAll && Ledger.Load(element) > 0))
            {
                Announce(element);
            }
        }

        bool Differs(int element) => before.States[element] != conditions.States[element];
    }

    /// <summary>Makes these the squeezed elements, as far as their load is above their capacity.</summary>
    public void Squeeze(IReadOnlySet<int> elements)
    {
        foreach (var element in Ledger.Squeezed.Union(elements).ToList())
        {
            Ledger.Unsqueeze(element);
            if (elements.Contains(element))
            {
                Ledger.Squeeze(element);
            }

            Announce(element);
        }
    }

    /// <summary>Adds these to the squeezed elements, as far as their load is above their capacity.</summary>
    public void SqueezeAgain(int[] elements)
    {
        foreach (var element in elements)
        {
            Ledger.Squeeze(element);
            Announce(element);
        }
    }

    private void Announce(Footprint footprint)
    {
        foreach (var use in footprint.Loads)
        {
            Announce(use.Element);
        }

        // VMs with compute are among the loads.
        foreach (var host in footprint.NodeLoad == 0 ? footprint.Hosts : [])
        {
            Announce(host.Node);
        }
    }

    private void Announce(int element)
    {
        Policy.Packing?.RoomChanged(element);
        Placer.RoomChanged(element);
    }
}
