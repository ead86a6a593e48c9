namespace VcQueue.Core;

/// <summary>The size of a virtual cluster.</summary>
/// <param name="Vms">How many VMs; at least 1.</param>
/// <param name="Bandwidth">Between each VM and the logical switch; at least 1.</param>
/// <param name="Compute">Of each VM; at least 1.</param>
public readonly record struct Shape(int Vms, long Bandwidth, long Compute)
{
    /// <summary>Whether it has no more VMs than the other, and none larger. It then fits wherever the other does.</summary>
    internal bool IsWithin(Shape other) => Vms <= other.Vms & Bandwidth <= other.Bandwidth & Compute <= other.Compute;
}
