using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>One element with its exact numbers, as the page describes it.</summary>
/// <param name="State">Why it is out of use, if it is.</param>
/// <param name="Closed">Why the server takes no cluster with bandwidth, if it does not.</param>
/// <param name="Members">Some of the hardware in a pool or bundle of several, and first what is out of use.</param>
/// <param name="Working">The sum of a bundle's cables that are in use.</param>
internal sealed record ElementView(
    string Id,
    long Capacity,
    long Load,
    double Price,
    string? State,
    string? Closed,
    IReadOnlyList<ResourceState> Resources,
    IReadOnlyList<string> Labels,
    IReadOnlyList<ElementView.Member> Members,
    long Working)
{
    private const int MostMembers = 16;

    /// <param name="element">Its number in <see cref="Engine.Graph"/>.</param>
    public static ElementView Of(Engine engine, int element)
    {
        var (state, isNode) = (engine.StateOf(element), engine.Graph.IsNode(element));
        var hardware = engine.Fabric?.MembersOf(element) ?? [element];
        var members = hardware.Select(member => new Member(engine.Topology.IdOf(member), StateOf(engine, member))).ToList();
        return new ElementView(
            state.Id,
            state.Capacity,
            state.Load,
            state.Price,
            !state.Drained ? null : members.TrueForAll(member => member.State is not null) ? members[0].State : "cut off",
            isNode && state.ClosedToBandwidth ? engine.Fabric!.WhyClosed(element) ?? "has a cable out of use" : null,
            isNode ? engine.ResourcesOf(element) : [],
            isNode ? [.. engine.Graph.Nodes[element].Labels?.Select(label => $"{label.Key}={label.Value}") ?? []] : [],
            members.Count > 1 ? [.. members.OrderBy(member => member.State is null).Take(MostMembers)] : [],
            hardware.Where((_, at) => members[at].State is null).Sum(engine.Topology.CapacityOf));
    }

    public static string? WordFor(HardwareState state) => state.Failed ? "failed" : state.Drained ? "drained" : null;

    // Under ecmp a cable also drops out of its bundle with the switch at its end.
    private static string? StateOf(Engine engine, int physical)
    {
        return WordFor(engine.HardwareOf(physical))
            ?? (engine.Fabric is not null && !engine.Topology.IsNode(physical) && engine.Topology.EndsOf(physical) is var (source, target)
                && (IsDown(source) || IsDown(target)) ? "cut off" : null);

        bool IsDown(int node) => engine.HardwareOf(node) is var end && (end.Failed || (end.Drained && !engine.Topology.IsServer(node)));
    }

    internal sealed record Member(string Id, string? State);
}
