using System.Text.Json.Serialization;

namespace VcQueue.Contracts;

/// <summary>A server, or a switch if it has neither compute nor any other resource.</summary>
/// <param name="Id">Unique among the nodes.</param>
/// <param name="Capacity">Its compute.</param>
/// <param name="Cost">What a unit of it costs under <c>greedy</c>.</param>
public sealed record Node(string Id, long Capacity, double Cost = 1)
{
    /// <summary>What it has beside compute, by name.</summary>
    public IReadOnlyDictionary<string, long>? Resources { get; init => field = NameMap.Of(value); }

    /// <summary>For each resource that is split into equal devices, how many.</summary>
    public IReadOnlyDictionary<string, int>? Devices { get; init => field = NameMap.Of(value); }

    /// <summary>What placement rules know it by, such as its rack or its model.</summary>
    public IReadOnlyDictionary<string, string>? Labels { get; init => field = NameMap.Of(value); }

    /// <summary>Whether it starts drained.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Drained { get; init; }
}

/// <summary>An undirected link. Both directions share its capacity.</summary>
/// <param name="Id">Unique among the links.</param>
/// <param name="Source">The node at one end.</param>
/// <param name="Target">The node at the other end.</param>
/// <param name="Capacity">Its bandwidth.</param>
/// <param name="Cost">What a unit of it costs under <c>greedy</c>.</param>
public sealed record Link(string Id, string Source, string Target, long Capacity, double Cost = 1);
