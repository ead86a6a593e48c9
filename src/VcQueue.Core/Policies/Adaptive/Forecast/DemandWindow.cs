namespace VcQueue.Core;

/// <summary>A past request.</summary>
/// <param name="Shape">Of no VMs if it was unembeddable: it then counts as an arrival, and as no demand.</param>
/// <param name="Offer">Its benefit, as the accept test counts it.</param>
/// <param name="Duration">In seconds, if it gave one.</param>
/// <param name="Time">When it came.</param>
internal readonly record struct PastRequest(Shape Shape, double Offer, double? Duration, double Time);

/// <summary>The latest requests, accepted or not, which stand for those to come. Older ones are forgotten.</summary>
internal sealed class DemandWindow
{
    public const int Length = 2048;

    private const double NoDuration = -1;

    public Queue<PastRequest> Requests { get; } = new();

    /// <summary>How many requests there have been in all.</summary>
    public long Seen { get; private set; }

    /// <summary>How many of those in the window gave a duration.</summary>
    public int Timed { get; private set; }

    /// <summary>The mean gap between requests; 0 if they all came at once.</summary>
    public double SecondsPerRequest { get; private set; }

    public void Add(PastRequest request)
    {
        if (Requests.Count == Length && Requests.Dequeue().Duration is not null)
        {
            Timed--;
        }

        Requests.Enqueue(request);
        Seen++;
        Timed += request.Duration is null ? 0 : 1;
        SecondsPerRequest = (request.Time - Requests.Peek().Time) / Math.Max(1, Requests.Count - 1);
    }

    public void Save(List<double> state)
    {
        state.Add(Requests.Count);
        foreach (var ((vms, bandwidth, compute), offer, duration, time) in Requests)
        {
            state.AddRange(vms, bandwidth, compute, offer, duration ?? NoDuration, time);
        }

        state.Add(Seen);
    }

    public void Load(SavedState saved)
    {
        for (var left = saved.Count(Length); left > 0; left--)
        {
            var (shape, offer, duration) = (new Shape((int)saved.Whole(), saved.Whole(), saved.Whole()), saved.Next(), saved.Next());
            Add(new PastRequest(shape, offer, duration == NoDuration ? null : duration, saved.Next()));
        }

        Seen = saved.Whole();
    }
}
