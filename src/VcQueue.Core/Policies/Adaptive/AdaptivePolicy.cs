using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>
/// Accepts a request that pays for the room it takes, for as long as it stays: price = bid × size × stay. The bid is what that
/// room is expected to earn from later requests, going by the latest ones. With no horizon and no departures nothing says
/// that any will come, so there is no plan, and it is <c>greedy</c>.
/// </summary>
internal sealed class AdaptivePolicy : IAdmissionTest, IPacking, ILearning
{
    private const int StateFormat = 1;

    // Paths stay short even while bandwidth is worth nothing: it counts for this much more in placement than in the price.
    private const double HopWeight = 0.3;

    // With no horizon, a cluster that may never leave is charged for this many lookaheads.
    private const double Forever = 1000;

    private readonly Ledger _ledger;
    private readonly EngineOptions _options;
    private readonly Servers _servers;
    private readonly DemandWindow _window = new();
    private readonly ReleaseRate _timedReleases = new();
    private readonly ReleaseRate _openReleases = new();
    private readonly Calibration _calibration = new();
    private Planner? _planner;
    private Plan? _plan;

    private AdaptivePolicy(Ledger ledger, EngineOptions options) => (_ledger, _options, _servers) = (ledger, options, new Servers(ledger));

    public bool Steers => _plan is { Curve.IsEmpty: false };

    public int ClassVersion => 0;

    private long Remaining => Math.Max(0, (_options.Horizon ?? 0) - _window.Seen);

    private bool HasOutlook => Remaining > 0 || _window.Timed > 0 || _openReleases.PerRequest > 0;

    public static Policy Create(Ledger ledger, EngineOptions options)
    {
        var adaptive = new AdaptivePolicy(ledger, options);
        return new Policy(new CostPricing(ledger), adaptive) { Packing = adaptive, Learning = adaptive };
    }

    public double Budget(double benefit) => double.PositiveInfinity;

    public void RoomChanged(int element) => _servers.Changed(element);

    public int? ChooseDevice(int node, Needs needs, Stock stock, long share) => null;

    public PackingState StateOf(int node) => new(_servers.RoomOf(node).Bandwidth, _servers.RoomOf(node).Widest, Class: 0);

    /// <summary>The usable room that a VM would spend on a server, in units of one link's bandwidth.</summary>
    public double Surcharge(Needs needs, int node)
    {
        var (shape, room) = (ShapeOf(needs), _servers.RoomOf(node));
        return _plan is { Curve.IsEmpty: false, Sizes: var sizes } && room.Compute >= shape.Compute
            ? sizes.SpentPerVm(room, _servers.UsableOn(node), shape)
                / (sizes.Weights.Bandwidth + (HopWeight / Math.Max(1, _servers.Capacity.Bandwidth)))
            : 0;
    }

    public double LeastCharge(in Ask ask)
    {
        var shape = ShapeOf(ask.Needs);
        return _plan is { Curve.IsEmpty: false } plan ? RateFor(plan, shape, ask.Duration) * LeastSize(plan, shape) : 0;
    }

    public double Charge(in Ask ask, Embedding embedding, double price)
    {
        if (_plan is not { } plan)
        {
            return HasOutlook || ask.Duration is not null ? 0 : price;
        }

        var shape = ShapeOf(ask.Needs);
        var rate = RateFor(plan, shape, ask.Duration);
        if (rate == 0)
        {
            return 0;
        }

        var (_, spent) = _servers.Effect(Footprint.Of(_ledger.Graph, embedding, ask.Needs));
        return rate * Math.Max(LeastSize(plan, shape), spent.Weighed(plan.Sizes.Weights));
    }

    public bool Admits(double charge, double benefit) => _plan is null || charge <= benefit;

    public void Learn(in Ask ask, RejectionReason? rejection, Footprint? footprint, ClusterBook live, double time)
    {
        var unembeddable = rejection == RejectionReason.Unembeddable;
        var shape = ShapeOf(ask.Needs) with { Vms = unembeddable ? 0 : ask.Needs.Vms };
        var request = new PastRequest(shape, ask.Benefit ?? 0, ask.Duration, time);
        if (_plan is { Curve.IsEmpty: false } && !unembeddable)
        {
            Calibrate(_plan, request, rejection, footprint);
        }

        _window.Add(request);
        _timedReleases.RequestCame(live.TimedCount);
        _openReleases.RequestCame(live.Count - live.TimedCount);
        if (_plan is null || _plan.IsDue(_window.Seen) || _window.Seen == _options.Horizon)
        {
            Replan();
        }
    }

    public void Released(LiveCluster cluster) => (cluster.ExpiresAt is null ? _openReleases : _timedReleases).Released();

    public IReadOnlyList<double> Save()
    {
        List<double> state = [StateFormat, _options.Horizon ?? 0];
        _window.Save(state);
        _timedReleases.Save(state);
        _openReleases.Save(state);
        _calibration.Save(state);
        state.Add(_plan is null ? 0 : 1);
        _plan?.Save(state);
        return state;
    }

    public void Load(IReadOnlyList<double> saved)
    {
        if (saved.Count == 0)
        {
            return;
        }

        var state = new SavedState(saved);
        if (state.Next() is not StateFormat and var format)
        {
            throw new InvalidDataException($"The snapshot's policy state has format {format}; this release reads {StateFormat}.");
        }

        var horizon = state.Next();
        _window.Load(state);
        _timedReleases.Load(state);
        _openReleases.Load(state);
        _calibration.Load(state);
        Adopt(state.Count(1) == 1 ? Plan.Load(state) : null);
        state.End();
        if (horizon != (_options.Horizon ?? 0))
        {
            Replan();
        }
    }

    private static Shape ShapeOf(Needs needs) => new(needs.Vms, Math.Max(1, needs.Bandwidth), Math.Max(1, needs.Compute));

    // A footprint pays for what it strands, and gets no discount for filling holes. So this much is known before any search.
    private static double LeastSize(Plan plan, Shape shape) => plan.Sizes.LoadOf(shape).Weighed(plan.Sizes.Weights);

    /// <summary>The price of a unit of size over the request's stay. The bid is that of the middle of the room it would take.</summary>
    private double RateFor(Plan plan, Shape shape, double? duration)
    {
        var weights = plan.Sizes.Weights;
        var room = _calibration.Room(_servers, weights, plan.Turnover).Weighed(weights) - (plan.Sizes.SizeOf(shape) / 2);
        var bid = plan.Curve.Bid(Math.Max(0, room), plan.ToCome(_window.Seen));
        return bid * Calibration.Confidence(_servers, weights, plan.Turnover) * plan.Stays.Of(duration).Requests;
    }

    private void Calibrate(Plan plan, PastRequest request, RejectionReason? rejection, Footprint? footprint)
    {
        var (load, spent) = footprint is null ? default : _servers.Effect(footprint);
        var size = plan.Sizes.SizeOf(request.Shape);
        var surplus = request.Offer - (RateFor(plan, request.Shape, request.Duration) * size);
        _calibration.Routed(load.Bandwidth, footprint is null ? 0 : plan.Sizes.DirectBandwidth(request.Shape));
        _calibration.Spent(surplus >= 0 ? size : 0, spent.Weighed(plan.Sizes.Weights));
        if (plan.TypicalOffer > 0)
        {
            var charged = rejection is null ? Math.Min(request.Offer, request.Offer - surplus) : 0;
            var lost = rejection == RejectionReason.NoCapacity ? Math.Max(0, surplus) : 0;
            _calibration.Balance(charged / plan.TypicalOffer, lost / plan.TypicalOffer);
        }
    }

    private void Replan()
    {
        if (!HasOutlook)
        {
            Adopt(null);
            return;
        }

        var lookahead = Math.Max(1, Remaining > 0 ? Remaining : _window.Seen);
        var stays = new StayModel(
            lookahead,
            Longest: Remaining > 0 ? lookahead : Forever * lookahead,
            _window.Timed > 0 ? _window.SecondsPerRequest : 0,
            _timedReleases.PerRequest,
            _openReleases.PerRequest);
        _planner ??= new Planner(_window, _servers, _calibration);
        Adopt(_planner.Make(stays, _plan?.Sizes.Profile ?? VmProfile.Any, hasHorizon: Remaining > 0));
    }

    private void Adopt(Plan? plan)
    {
        if (!ReferenceEquals(plan, _plan))
        {
            _plan = plan;
            _servers.Follow(plan?.Sizes.Profile ?? VmProfile.Any);
        }
    }
}
