namespace VcQueue.Core;

/// <summary>The planner's model knows neither paths nor chance. These few numbers correct it from what really happened.</summary>
internal sealed class Calibration
{
    private const double DetourKept = 0.98;
    private const double YieldKept = 0.999;

    // Evidence that the yield is 1, as a share of the substrate, so that the first few requests cannot swing it.
    private const double YieldPrior = 0.02;

    private const double WeightStep = 0.5;

    // The reach rests where the surplus lost for want of room is this share of what is charged.
    private const double LostPerCharged = 0.15;
    private const double ReachStep = 0.004;

    // One request moves the reach by at most this many typical offers, however absurd its own.
    private const double LargestSignal = 10;

    private double _takenBandwidth;
    private double _directBandwidth;
    private double _planned;
    private double _spent;

    // The share of the substrate that demand under turnover is planned to fill.
    private double _reach = 0.9;

    /// <summary>The part of a request's size that is bandwidth, from 0 to just under 1.</summary>
    public double BandwidthWeight { get; private set; } = 0.2;

    public double Detour => _directBandwidth > 0 ? _takenBandwidth / _directBandwidth : 1;

    /// <summary>The usable room that was spent, over the size of the requests that outbid the price.</summary>
    private double Yield => Math.Clamp((_spent + YieldPrior) / (_planned + YieldPrior), 1.0 / 3, 2);

    /// <summary>
    /// The share of a bid that is charged. Under turnover, room that is held back earns its bid only once a better request
    /// takes it, and in a burst none may come. So whatever was learned, prices vanish as the substrate empties.
    /// </summary>
    public static double Confidence(Servers servers, Resources weights, double turnover) =>
        1 - turnover + (turnover * servers.Fill(weights) * servers.Fill(weights));

    /// <summary>The room that the demand to come competes for: what is free, and what will be free again.</summary>
    public Resources Room(Servers servers, Resources weights, double turnover)
    {
        // A forecast under turnover is only an average. Room that is free now says more, so an emptier substrate counts as larger.
        var recurring = (servers.Usable + servers.Held) * (_reach / Math.Max(1e-3, servers.Fill(weights)));
        return (servers.Usable * ((1 - turnover) / Yield)) + (recurring * turnover);
    }

    public void Rebalance(Resources wanted, Resources room)
    {
        var compute = wanted.Compute / Math.Max(1, room.Compute);
        var bandwidth = wanted.Bandwidth / Math.Max(1, room.Bandwidth);
        if (compute > 0)
        {
            BandwidthWeight = Math.Clamp(BandwidthWeight + (WeightStep * (bandwidth - compute) / (bandwidth + compute)), 0, 0.95);
        }
    }

    public void Routed(double taken, double direct)
    {
        if (direct > 0)
        {
            (_takenBandwidth, _directBandwidth) = ((_takenBandwidth * DetourKept) + taken, (_directBandwidth * DetourKept) + direct);
        }
    }

    public void Spent(double planned, double spent) =>
        (_planned, _spent) = ((_planned * YieldKept) + planned, (_spent * YieldKept) + spent);

    /// <summary>
    /// Finds how full the substrate should run under turnover. Prices are too low while much surplus is lost to requests that
    /// would pay and find no room, and too high while they are charged and none is.
    /// </summary>
    /// <param name="charged">What the request was charged, in typical offers.</param>
    /// <param name="lost">What it offered above its price, if it found no room, in typical offers.</param>
    public void Balance(double charged, double lost)
    {
        var signal = Math.Clamp((LostPerCharged * charged) - lost, -LargestSignal, LargestSignal);
        _reach = Math.Clamp(_reach * (1 + (ReachStep * signal)), 0.6, 2);
    }

    public void Save(List<double> state) => state.AddRange(BandwidthWeight, _takenBandwidth, _directBandwidth, _planned, _spent, _reach);

    public void Load(SavedState saved) =>
        (BandwidthWeight, _takenBandwidth, _directBandwidth, _planned, _spent, _reach) =
        (saved.Next(), saved.Next(), saved.Next(), saved.Next(), saved.Next(), saved.Next());
}
