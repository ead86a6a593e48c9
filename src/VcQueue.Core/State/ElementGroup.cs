namespace VcQueue.Core;

/// <summary>Running totals over all the nodes, or all the links.</summary>
internal sealed class ElementGroup
{
    private readonly ArraySegment<long> _capacities;

    public ElementGroup(long[] capacities, int first, int count)
    {
        _capacities = new ArraySegment<long>(capacities, first, count);
        Capacity = _capacities.Sum();
        Largest = _capacities.DefaultIfEmpty().Max();
    }

    public long Capacity { get; private set; }

    public long Largest { get; private set; }

    /// <summary>Wide, because overbooking can take the sum past 64 bits.</summary>
    public Int128 Load { get; set; }

    public void Resized(long before, long after)
    {
        Capacity += after - before;
        Largest = after >= Largest ? after : before == Largest ? _capacities.Max() : Largest;
    }
}
