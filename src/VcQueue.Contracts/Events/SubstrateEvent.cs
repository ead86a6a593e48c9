using System.Text.Json.Serialization;

namespace VcQueue.Contracts;

/// <summary>Something a substrate decided or did. Events carry no time, so equal commands give equal bytes.</summary>
public abstract record SubstrateEvent
{
    private protected SubstrateEvent(string type, long sequence) => (Type, Sequence) = (type, sequence);

    /// <summary>The event's name in JSON and in routing keys, such as <c>accepted</c>.</summary>
    [JsonPropertyOrder(-3)]
    public string Type { get; }

    /// <summary>Its place in the substrate's history, from 1 with no gaps. A quote has none: 0 here, absent in JSON.</summary>
    [JsonPropertyOrder(-2)]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long Sequence { get; init; }
}

/// <summary>A command was not carried out, and changed nothing.</summary>
/// <param name="Sequence">Its place in the history.</param>
/// <param name="Reason">The kind of fault.</param>
/// <param name="Message">The fault, for people.</param>
/// <param name="RequestId">The request that the command named, if any.</param>
/// <param name="CommandId">The command's own id, if any.</param>
public sealed record Refused(
    long Sequence, RefusalReason Reason, string Message, string? RequestId = null, string? CommandId = null)
    : SubstrateEvent("refused", Sequence);

/// <summary>The hardware changed.</summary>
/// <param name="Sequence">Its place in the history.</param>
/// <param name="CommandId">The command that changed it.</param>
/// <param name="Change">The kind of change, which is that command's type.</param>
/// <param name="Node">The node that changed, if the change was to one node.</param>
/// <param name="Link">The link that changed, if the change was to one link.</param>
/// <param name="Capacity">The new capacity, after <c>set-capacity</c>.</param>
/// <param name="Nodes">The nodes given to <c>extend</c>.</param>
/// <param name="Links">The links given to <c>extend</c>.</param>
public sealed record SubstrateChanged(
    long Sequence,
    string CommandId,
    ChangeKind Change,
    string? Node = null,
    string? Link = null,
    long? Capacity = null,
    IReadOnlyList<Node>? Nodes = null,
    IReadOnlyList<Link>? Links = null) : SubstrateEvent("substrate-changed", Sequence);
