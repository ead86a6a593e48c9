using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>A request, and the checkpoints at which it holds its room if accepted: from <c>From</c> to just before <c>Until</c>.</summary>
internal sealed record OfflineRequest(string Id, Shape Shape, double Benefit, int From, int Until);

/// <summary>
/// A stream known in advance. Load only rises between departures, so capacity has to hold only at the <i>checkpoints</i>:
/// the last arrival before each departure, and the last of all. Where nothing departs there is just one.
/// </summary>
internal sealed class OfflineProblem
{
    private OfflineProblem(Topology topology, OfflineRequest[] requests, int checkpoints) =>
        (Topology, Requests, Checkpoints) = (topology, requests, checkpoints);

    public Topology Topology { get; }

    /// <summary>In order of arrival.</summary>
    public IReadOnlyList<OfflineRequest> Requests { get; }

    public int Checkpoints { get; }

    public double TotalBenefit => Requests.Sum(request => request.Benefit);

    public bool HasDepartures => Checkpoints > 1;

    /// <summary>The share of the checkpoints at which the request is there; above 0.</summary>
    public double StayOf(OfflineRequest request) => (double)(request.Until - request.From) / Checkpoints;

    /// <summary>Reads the commands as an engine would: the clock never goes back, and a repeated id asks for nothing new.</summary>
    /// <exception cref="UnboundableException">The stream changes the hardware, or is ambiguous.</exception>
    public static OfflineProblem Of(Topology topology, IEnumerable<Command> commands)
    {
        var requests = new List<OfflineRequest>();
        var seen = new Dictionary<string, (int Index, double At)>();
        var expiries = new PriorityQueue<int, double>();
        var (now, checkpoint, departed) = (0.0, 0, false);
        foreach (var command in commands)
        {
            now = Math.Max(now, command.At ?? now);
            while (expiries.TryPeek(out _, out var due) && due <= now)
            {
                Depart(expiries.Dequeue());
            }

            switch (command)
            {
                case RequestCluster request when seen.TryAdd(request.RequestId, (requests.Count, now)):
                    (checkpoint, departed) = (departed ? checkpoint + 1 : checkpoint, false);
                    if (request.DurationSeconds is { } duration)
                    {
                        expiries.Enqueue(requests.Count, now + duration);
                    }

                    var shape = new Shape(request.Vms, request.Bandwidth, request.Compute);
                    requests.Add(new OfflineRequest(request.RequestId, shape, request.Benefit, checkpoint, int.MaxValue));
                    break;
                case RequestCluster again when now - seen[again.RequestId].At >= ExactlyOnceEngine.DefaultRetention.TotalSeconds:
                    throw new UnboundableException(
                        $"No bound can be given: the id '{again.RequestId}' comes again so late that it may be a repeat or a new request.");
                case ReleaseCluster release when seen.TryGetValue(release.RequestId, out var first):
                    Depart(first.Index);
                    break;
                case SubstrateCommand:
                    throw new UnboundableException(
                        $"No bound can be given: the stream has a '{command.Type}' command, which changes the hardware.");
            }
        }

        var count = checkpoint + 1;
        return new(topology, [.. requests.Select(request => request with { Until = Math.Min(request.Until, count) })], count);

        void Depart(int index)
        {
            if (requests[index].Until == int.MaxValue)
            {
                (requests[index], departed) = (requests[index] with { Until = checkpoint + 1 }, true);
            }
        }
    }
}

/// <summary>The stream is of a kind for which no valid bound can be computed.</summary>
internal sealed class UnboundableException(string message) : Exception(message);
