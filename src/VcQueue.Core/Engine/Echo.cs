using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>Builds decisions, each of which repeats what was asked. A benefit of null is one that was not named.</summary>
internal static class Echo
{
    public static Accepted Accepted(long sequence, ClusterDemand asked, double? benefit, OracleAnswer found) => Complete(
        new Accepted(sequence, asked.RequestId, asked.Vms, asked.Bandwidth, asked.Compute, benefit ?? 0, found.Price, found.Embedding!)
        {
            DurationSeconds = asked.DurationSeconds,
            Exact = ExactOf(found),
        },
        asked,
        benefit);

    public static Rejected Rejected(long sequence, ClusterDemand asked, double? benefit, (RejectionReason Reason, string Message) why) =>
        Complete(
            new Rejected(sequence, asked.RequestId, asked.Vms, asked.Bandwidth, asked.Compute, benefit ?? 0, why.Reason, why.Message)
            {
                DurationSeconds = asked.DurationSeconds,
            },
            asked,
            benefit);

    public static Quoted Quoted(ClusterDemand asked, double? benefit, OracleAnswer found, (RejectionReason Reason, string Message)? why)
    {
        var result = why is null ? QuoteResult.Accepted : QuoteResult.Rejected;
        var quoted = new Quoted(asked.RequestId, asked.Vms, asked.Bandwidth, asked.Compute, benefit ?? 0, result)
        {
            Price = found.Embedding is null ? null : found.Price,
            Embedding = found.Embedding,
            Exact = ExactOf(found),
            Reason = why?.Reason,
            Message = why?.Message,
            DurationSeconds = asked.DurationSeconds,
        };
        return Complete(quoted, asked, benefit);
    }

    /// <summary>What an event says of an embedding's proof: nothing, unless it has none.</summary>
    public static bool? ExactOf(OracleAnswer found) => found is { Embedding: not null, Exact: false } ? false : null;

    private static T Complete<T>(T decision, ClusterDemand asked, double? benefit)
        where T : Decision =>
        benefit is not null && asked is not AdoptCluster
            and { Tenant: null, Resources: null, Selector: null, Avoid: null, Within: null, Spread: null, MaxPerNode: null }
            ? decision
            : (T)((Decision)decision with
            {
                NoBenefit = benefit is null,
                Adopted = asked is AdoptCluster,
                Tenant = asked.Tenant,
                Resources = asked.Resources,
                Selector = asked.Selector,
                Avoid = asked.Avoid,
                Within = asked.Within,
                Spread = asked.Spread,
                MaxPerNode = asked.MaxPerNode,
            });
}
