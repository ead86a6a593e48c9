namespace VcQueue.Core;

/// <summary>Running totals over all the nodes, or all the links.</summary>
internal sealed record ElementGroup
{
    public long Capacity { get; private set; }

    public long Largest { get; private set; }

    /// <summary>Wide, because overbooking can take the sum past 64 bits.</summary>
    public Int128 Load { get; set; }

    public void Total(ReadOnlySpan<long> capacities)
    {
        (Capacity, Largest) = (0, 0);
        foreach (var capacity in capacities)
        {
            (Capacity, Largest) = (Capacity + capacity, Math.Max(Largest, capacity));
        }
    }
}
