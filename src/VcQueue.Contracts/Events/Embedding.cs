namespace VcQueue.Contracts;

/// <summary>Where a virtual cluster is.</summary>
/// <param name="Switch">The node that holds its logical switch.</param>
/// <param name="Placements">Its VMs. A node appears once for each distinct path.</param>
/// <param name="Links">The bandwidth that its paths reserve, summed by link.</param>
public sealed record Embedding(string Switch, IReadOnlyList<Placement> Placements, IReadOnlyList<LinkReservation> Links);

/// <summary>VMs that share a node and a path.</summary>
/// <param name="Node">The node they run on.</param>
/// <param name="Vms">How many.</param>
/// <param name="Path">Link ids from that node to the logical switch; empty on the switch's own node.</param>
public sealed record Placement(string Node, int Vms, IReadOnlyList<string> Path)
{
    /// <summary>For each resource that the server splits into devices, the devices that the VMs use: from 0, VM by VM.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<int>>? Devices { get; init => field = NameMap.UnlessEmpty(value); }
}

/// <summary>Bandwidth reserved on one link.</summary>
/// <param name="Link">The link's id.</param>
/// <param name="Bandwidth">How much, both directions together.</param>
public readonly record struct LinkReservation(string Link, long Bandwidth);
