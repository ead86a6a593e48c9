namespace VcQueue.Workloads;

/// <summary>How a topology's capacities are found.</summary>
public sealed record TopologyOptions
{
    /// <summary>The capacity of a server or link where neither the source nor these options give one.</summary>
    public const long DefaultCapacity = 20;

    /// <summary>The compute of each server whose source gives none.</summary>
    public long? NodeCapacity { get; init; }

    /// <summary>The bandwidth of each link whose source gives none.</summary>
    public long? LinkCapacity { get; init; }
}
