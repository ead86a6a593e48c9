namespace VcQueue.Contracts;

/// <summary>A cluster ended, and its load went back.</summary>
/// <param name="Sequence">Its place in the history.</param>
/// <param name="RequestId">The request that made the cluster.</param>
/// <param name="Cause">Why it ended.</param>
public sealed record Released(long Sequence, string RequestId, ReleaseCause Cause) : SubstrateEvent("released", Sequence);

/// <summary>Hardware under a cluster failed, and the whole cluster has a new place.</summary>
/// <param name="Sequence">Its place in the history.</param>
/// <param name="RequestId">The request that made the cluster.</param>
/// <param name="Embedding">Where it is now.</param>
public sealed record Moved(long Sequence, string RequestId, Embedding Embedding) : SubstrateEvent("moved", Sequence);

/// <summary>Hardware under a cluster failed, and there was no other place for it. It has ended.</summary>
/// <param name="Sequence">Its place in the history.</param>
/// <param name="RequestId">The request that made the cluster.</param>
/// <param name="Message">What was short, with its numbers.</param>
public sealed record Evicted(long Sequence, string RequestId, string Message) : SubstrateEvent("evicted", Sequence);
