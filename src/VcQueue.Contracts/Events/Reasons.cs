using System.Text.Json.Serialization;

namespace VcQueue.Contracts;

/// <summary>Why a request was not accepted.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<RejectionReason>))]
public enum RejectionReason
{
    /// <summary>It would not fit the empty substrate.</summary>
    [JsonStringEnumMemberName("unembeddable")]
    Unembeddable,

    /// <summary>It would fit the empty substrate, but not the room there is now.</summary>
    [JsonStringEnumMemberName("no-capacity")]
    NoCapacity,

    /// <summary>It fits, and is not worth its price.</summary>
    [JsonStringEnumMemberName("priced-out")]
    PricedOut,

    /// <summary>It would take its tenant past a quota.</summary>
    [JsonStringEnumMemberName("over-quota")]
    OverQuota,
}

/// <summary>Why a command was not carried out.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<RefusalReason>))]
public enum RefusalReason
{
    /// <summary>It is not a valid command.</summary>
    [JsonStringEnumMemberName("malformed")]
    Malformed,

    /// <summary>It is past a stated limit.</summary>
    [JsonStringEnumMemberName("over-limit")]
    OverLimit,

    /// <summary>Its id is in use with other content.</summary>
    [JsonStringEnumMemberName("conflict")]
    Conflict,

    /// <summary>It names no live cluster.</summary>
    [JsonStringEnumMemberName("unknown-request")]
    UnknownRequest,

    /// <summary>It names a node or link that the substrate does not have.</summary>
    [JsonStringEnumMemberName("unknown-element")]
    UnknownElement,

    /// <summary>Its caller may not send it.</summary>
    [JsonStringEnumMemberName("forbidden")]
    Forbidden,
}

/// <summary>Why a cluster was released.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<ReleaseCause>))]
public enum ReleaseCause
{
    /// <summary>A command asked for it.</summary>
    [JsonStringEnumMemberName("requested")]
    Requested,

    /// <summary>Its duration ran out.</summary>
    [JsonStringEnumMemberName("expired")]
    Expired,
}

/// <summary>What a quoted request would get.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<QuoteResult>))]
public enum QuoteResult
{
    /// <summary>It would be booked.</summary>
    [JsonStringEnumMemberName("accepted")]
    Accepted,

    /// <summary>It would not be booked.</summary>
    [JsonStringEnumMemberName("rejected")]
    Rejected,
}

/// <summary>How the hardware changed.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<ChangeKind>))]
public enum ChangeKind
{
    /// <summary>An element takes no new use.</summary>
    [JsonStringEnumMemberName("drain")]
    Drain,

    /// <summary>An element is in use again.</summary>
    [JsonStringEnumMemberName("undrain")]
    Undrain,

    /// <summary>An element is drained, and its clusters are moved or evicted by the events that follow.</summary>
    [JsonStringEnumMemberName("fail")]
    Fail,

    /// <summary>An element has a new capacity.</summary>
    [JsonStringEnumMemberName("set-capacity")]
    SetCapacity,

    /// <summary>Hardware was added.</summary>
    [JsonStringEnumMemberName("extend")]
    Extend,
}
