namespace VcQueue.Contracts;

/// <summary>Some of a cluster's VMs, all on one server.</summary>
/// <param name="Node">The server.</param>
/// <param name="Vms">How many.</param>
public sealed record VmGroup(string Node, int Vms)
{
    /// <inheritdoc cref="Placement.Devices"/>
    public IReadOnlyDictionary<string, IReadOnlyList<int>>? Devices { get; init => field = NameMap.UnlessEmpty(value); }
}
