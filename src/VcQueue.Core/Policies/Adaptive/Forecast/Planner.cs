namespace VcQueue.Core;

/// <summary>
/// Solves the fractional knapsack of the window's requests over compute and bandwidth. The two limits are weighed into one,
/// which sorting solves, and each plan moves the weight a step toward the resource that its solution overdrew: dual descent.
/// </summary>
internal sealed class Planner(DemandWindow window, Servers servers, Calibration calibration)
{
    // The densest two count for at most a few times the third, and the highest two offers are left out of the mean.
    private const int Outliers = 2;
    private const double OutlierLead = 3;

    private const int FewestWanted = 8;

    // Each point of the curve has about this much more of the requests than the one before: 1 in 24.
    private const int CurveGrain = 24;

    private readonly List<Shape> _wanted = [];
    private readonly List<DemandCurve.Point> _points = [];
    private readonly Candidate[] _candidates = new Candidate[DemandWindow.Length];
    private readonly double[] _negatedDensity = new double[DemandWindow.Length];
    private readonly int[] _order = new int[DemandWindow.Length];

    public Plan Make(StayModel stays, VmProfile profile, bool hasHorizon)
    {
        var (capacity, share) = (servers.Capacity, calibration.BandwidthWeight);
        var weights = new Resources((1 - share) / Math.Max(1, capacity.Compute), share / Math.Max(1, capacity.Bandwidth));
        var sizes = new SizeModel(weights, servers.Typical, calibration.Detour, profile);
        var (count, leaving) = Rank(sizes, stays);

        // With no end in sight, even room that is held for good comes back as far as pricing goes: it was spent on the same
        // demand that is being extrapolated. So no bid arises before the requests seen would have filled the substrate.
        var turnover = hasHorizon ? leaving : 1;
        var room = calibration.Room(servers, weights, turnover);
        calibration.Rebalance(Want(count, sizes, room.Weighed(weights)), room);
        var curve = Curve(count);
        var overflows = SurelyOverflows(curve, hasHorizon ? (servers.Usable + (servers.Held * turnover)).Weighed(weights) : 1);
        var worthChoosing = overflows && (hasHorizon || RatesDiffer(curve));
        sizes = sizes with { Profile = VmProfile.Of(_wanted) };
        return new Plan(window.Seen, sizes, stays, turnover, TypicalOffer(), worthChoosing ? curve : DemandCurve.Empty);
    }

    // Where all pay about the same rate, choosing among them could only leave room idle.
    private static bool RatesDiffer(DemandCurve curve) => curve.ValueOfDensest(share: 0.25) > 0.375 * curve.ValueOfDensest(share: 1);

    // A few large requests at the start must not pass for a shortage, so the forecast is cut by what so few samples may be off.
    private bool SurelyOverflows(DemandCurve curve, double room) =>
        curve.Whole * (1 - (1 / Math.Sqrt(window.Requests.Count + 0.25))) > room;

    /// <returns>How many candidates there are, and the share of their load that leaves within the lookahead.</returns>
    private (int Count, double Leaving) Rank(SizeModel sizes, StayModel stays)
    {
        double all = 0, leaving = 0;
        var count = 0;
        foreach (var (shape, offer, duration, _) in window.Requests)
        {
            if (shape.Vms > 0)
            {
                var (size, (stay, leaves)) = (sizes.SizeOf(shape), stays.Of(duration));
                _candidates[count] = new Candidate(shape, size, Math.Min(stay, stays.Lookahead) / window.Requests.Count);
                (_negatedDensity[count], _order[count]) = (-offer / (size * stay), count);
                (all, leaving, count) = (all + (size * stay), leaving + (size * stay * leaves), count + 1);
            }
        }

        Array.Sort(_negatedDensity, _order, 0, count);
        return (count, all > 0 ? leaving / all : 0);
    }

    /// <returns>The load of the densest candidates that fill the room.</returns>
    private Resources Want(int count, SizeModel sizes, double room)
    {
        _wanted.Clear();
        Resources load = default;
        for (var rank = 0; rank < count && (room > 0 || rank < FewestWanted); rank++)
        {
            var (shape, size, copies) = _candidates[_order[rank]];
            _wanted.Add(shape);
            (load, room) = (load + (sizes.LoadOf(shape) * copies), room - (size * copies));
        }

        return load;
    }

    private DemandCurve Curve(int count)
    {
        _points.Clear();
        double mean = 0, variance = 0, densest = count > Outliers ? -OutlierLead * _negatedDensity[Outliers] : double.PositiveInfinity;
        for (int rank = 0, nextPoint = 0; rank < count; rank++)
        {
            // Arrivals are Poisson, and their rate is known from this one sample, which is as unsure again for each copy.
            var (_, size, copies) = _candidates[_order[rank]];
            (mean, variance) = (mean + (size * copies), variance + (size * size * copies * (1 + copies)));
            if (rank == nextPoint || rank == count - 1)
            {
                _points.Add(new DemandCurve.Point(Math.Min(densest, -_negatedDensity[rank]), mean, Math.Sqrt(variance)));
                nextPoint = rank + 1 + (rank / CurveGrain);
            }
        }

        return new DemandCurve([.. _points]);
    }

    private double TypicalOffer()
    {
        double sum = 0, highest = 0, second = 0;
        foreach (var request in window.Requests)
        {
            sum += Math.Min(request.Offer, second);
            (highest, second) = (Math.Max(highest, request.Offer), Math.Max(second, Math.Min(highest, request.Offer)));
        }

        return sum / Math.Max(1, window.Requests.Count - Outliers);
    }

    /// <param name="Copies">How many requests like it would be present at once.</param>
    private readonly record struct Candidate(Shape Shape, double Size, double Copies);
}
