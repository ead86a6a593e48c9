namespace VcQueue.Contracts;

/// <summary>A server, or a switch if its capacity is 0. Any node forwards traffic.</summary>
/// <param name="Id">Unique among the nodes.</param>
/// <param name="Capacity">The compute it offers.</param>
/// <param name="Cost">What a unit of it costs under <c>greedy</c>.</param>
public sealed record Node(string Id, long Capacity, double Cost = 1);

/// <summary>An undirected link. Both directions share its capacity.</summary>
/// <param name="Id">Unique among the links.</param>
/// <param name="Source">The node at one end.</param>
/// <param name="Target">The node at the other end.</param>
/// <param name="Capacity">The bandwidth it offers.</param>
/// <param name="Cost">What a unit of it costs under <c>greedy</c>.</param>
public sealed record Link(string Id, string Source, string Target, long Capacity, double Cost = 1);
