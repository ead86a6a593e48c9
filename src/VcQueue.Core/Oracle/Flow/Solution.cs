namespace VcQueue.Core;

/// <summary>A flow of VMs, in element numbers. It is written over by each better one, so it allocates only while it grows.</summary>
internal sealed class Solution
{
    public int Switch { get; set; }

    public List<(int Node, int Vms)> Hosts { get; } = [];

    /// <summary>The links that carry paths, each from its end nearer the switch to its far end.</summary>
    public List<(int Link, int Near, int Far, int Paths)> Links { get; } = [];
}
