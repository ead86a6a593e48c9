using System.Text.Json.Serialization;

namespace VcQueue.Contracts;

/// <summary>A virtual cluster that a tenant wants, and what it pays.</summary>
public abstract record ClusterDemand : Command
{
    private protected ClusterDemand(
        string type, string requestId, int vms, long bandwidth, long compute, double benefit, double? durationSeconds)
        : base(type) =>
        (RequestId, Vms, Bandwidth, Compute, Benefit, DurationSeconds) =
        (requestId, vms, bandwidth, compute, benefit, durationSeconds);

    /// <summary>Chosen by the caller, and used again on a retry.</summary>
    public string RequestId { get; init; }

    /// <summary>How many VMs.</summary>
    public int Vms { get; init; }

    /// <summary>The bandwidth between each VM and the cluster's logical switch.</summary>
    public long Bandwidth { get; init; }

    /// <summary>The compute of each VM.</summary>
    public long Compute { get; init; }

    /// <summary>What the tenant pays for the whole stay.</summary>
    public double Benefit { get; init; }

    /// <summary>How long the cluster stays; null for until it is released.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? DurationSeconds { get; init; }
}

/// <summary>Asks for a virtual cluster. Answered with <see cref="Accepted"/> or <see cref="Rejected"/>.</summary>
public sealed record RequestCluster(
    string RequestId, int Vms, long Bandwidth, long Compute, double Benefit, double? DurationSeconds = null)
    : ClusterDemand("request", RequestId, Vms, Bandwidth, Compute, Benefit, DurationSeconds);

/// <summary>Asks what a request would get now, and changes nothing. Answered with <see cref="Quoted"/>.</summary>
public sealed record QuoteCluster(
    string RequestId, int Vms, long Bandwidth, long Compute, double Benefit, double? DurationSeconds = null)
    : ClusterDemand("quote", RequestId, Vms, Bandwidth, Compute, Benefit, DurationSeconds);

/// <summary>Frees a live cluster. Answered with <see cref="Released"/>.</summary>
/// <param name="RequestId">The request that made the cluster.</param>
public sealed record ReleaseCluster(string RequestId) : Command("release");
