using System.Runtime.InteropServices;

namespace VcQueue.Core;

/// <summary>
/// What the best flow so far says about every other position. Its potentials are what a VM is worth at each hub: no road
/// with a lane to spare, and no slot that is left, supplies a hub for less. They are a dual solution wherever the switch is.
/// </summary>
internal sealed class Duals(Skeleton skeleton)
{
    private readonly List<Offer> _usedOffers = [];
    private readonly List<int> _filledArcs = [];

    public long[] Potential { get; } = new long[skeleton.Hubs];

    /// <summary>Whether there is a flow that has not been learned from yet.</summary>
    public bool AreNew { get; set; }

    public int Root { get; private set; }

    /// <summary>The dual solution's value with the switch at the root, or null if the flow was a leaf's.</summary>
    public long? Value { get; private set; }

    public ReadOnlySpan<Offer> UsedOffers => CollectionsMarshal.AsSpan(_usedOffers);

    public ReadOnlySpan<int> FilledArcs => CollectionsMarshal.AsSpan(_filledArcs);

    public void Clear()
    {
        _usedOffers.Clear();
        _filledArcs.Clear();
        (Value, AreNew) = (null, false);
    }

    public void Record(int root, long? value, ReadOnlySpan<int> hubs, PathTree tree, Residual residual)
    {
        Clear();
        (Root, Value, AreNew) = (root, value, true);
        residual.ListUse(_usedOffers, _filledArcs);
        foreach (var hub in hubs)
        {
            Potential[hub] = tree.PotentialOf(hub);
        }
    }
}
