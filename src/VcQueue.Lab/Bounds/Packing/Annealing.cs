using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>
/// Packs requests that never depart, by ruin and recreate: take out a few neighbouring clusters, fill the room again with
/// the waiting requests that pay best for their price, and keep the result if it is not much worse. How much worse
/// shrinks to nothing over the search. Room left over counts for part of its worth, so tidying up is progress too.
/// </summary>
internal sealed class Annealing
{
    private const double RoomWeight = 0.7;
    private const double StartTemperature = 0.02;
    private const double EndTemperature = 0.003;
    private const double Noise = 0.2;
    private const double Blink = 0.1;
    private const double Reach = 1.5;
    private const int MostRemoved = 4;
    private const int MostMisses = 4;
    private const int StepsPerCluster = 2000;

    private readonly SeededRandom _random;
    private readonly Packer _packer;
    private readonly SlotCount _slots;
    private readonly int[][] _touching;
    private readonly Candidate[] _candidates;
    private readonly List<Candidate>[] _tenants;
    private readonly List<Candidate> _booked = [];
    private readonly (long Compute, long Bandwidth)[] _families;
    private readonly int[] _mostVms;
    private readonly int[] _counted;
    private readonly int _largest;
    private double _profit;

    public Annealing(OfflineProblem problem, Relaxations relaxations, long seed)
    {
        var bound = relaxations.Least;
        _random = new SeededRandom(seed);
        _packer = relaxations.Servers?.Tariff is { SubstrateWorth: > 0 } servers
            ? new ServerPacker(problem.Topology, relaxations.Network.Tariff, servers, _random)
            : new ElementPacker(problem.Topology, relaxations.Network.Tariff);
        _touching = Incidence.Of(problem.Topology);
        _tenants = Array.ConvertAll(_touching, _ => new List<Candidate>());
        var worthwhile = problem.Requests.Where(request => double.IsFinite(bound.Floors.GetValueOrDefault(request.Shape, double.NaN))).ToList();
        _families = [.. worthwhile.Select(request => (request.Shape.Compute, request.Shape.Bandwidth)).Distinct()];
        var familyOf = _families.Index().ToDictionary(family => family.Item, family => family.Index);
        _candidates =
        [
            .. worthwhile
                .Select(request => new Candidate(request, bound.Floors[request.Shape], familyOf[(request.Shape.Compute, request.Shape.Bandwidth)]))
                .OrderByDescending(candidate => (candidate.Yield, candidate.Request.Benefit)),
        ];
        (_mostVms, _counted) = (new int[_families.Length], new int[_families.Length]);
        _largest = worthwhile.Select(request => request.Shape.Vms).DefaultIfEmpty().Max();
        _slots = new SlotCount(problem.Topology, _packer, _families.Select(family => family.Compute).DefaultIfEmpty().Min());
    }

    private double Score => _profit + (RoomWeight * _packer.RoomWorth);

    /// <summary>The best schedule seen by the deadline, or the first that earns enough.</summary>
    public Schedule Run(double enough, Deadline deadline, Action<double> improved)
    {
        Recreate([], int.MaxValue, deadline, first: true);
        var best = Current();
        improved(best.Profit);
        var typicalPrice = _booked.Select(candidate => candidate.Floor > 0 ? candidate.Floor : candidate.Request.Benefit).DefaultIfEmpty().Average();
        var steps = (double)StepsPerCluster * _booked.Count;
        var step = 0L;
        for (; step < steps && best.Profit < enough && !deadline.HasPassed; step++)
        {
            var progress = Math.Max(step / steps, deadline.Progress);
            var temperature = typicalPrice * StartTemperature * Math.Pow(EndTemperature / StartTemperature, progress);
            var threshold = Score + (temperature * Math.Log(1 - _random.NextDouble()));
            var removed = Ruin();
            var added = Recreate(removed, MostMisses, deadline, first: false);
            if (Score < threshold)
            {
                added.ForEach(Unbook);
                removed.ForEach(undo => Book(undo.Candidate, undo.Booking));
            }
            else if (_profit > best.Profit * (1 + 1e-12))
            {
                best = Current();
                improved(best.Profit);
            }
        }

        return best;
    }

    private Schedule Current() => new([.. _booked.Select(candidate => candidate.Booking!)]);

    // A random walk from one cluster's server meets the clusters that compete with it for room.
    private List<(Candidate Candidate, Booking Booking)> Ruin()
    {
        List<(Candidate, Booking)> removed = [];
        var (wanted, at) = (_random.Between(1, MostRemoved), -1);
        for (var walked = 0; removed.Count < wanted && _booked.Count > 0; walked++)
        {
            var victim = walked % 16 == 0 ? Pick(_booked) : _tenants[at].Count > 0 ? Pick(_tenants[at]) : null;
            if (victim?.Booking is { } booking)
            {
                removed.Add((victim, booking));
                Unbook(victim);
                at = booking.Footprint.Loads[(int)_random.Between(0, booking.Footprint.Loads.Length - 1)].Element;
            }
            else if (_touching[at].Length > 0)
            {
                at = Pick(_touching[at]);
            }
        }

        return removed;
    }

    private List<Candidate> Recreate(List<(Candidate Candidate, Booking Booking)> removed, int missesLeft, Deadline deadline, bool first)
    {
        List<Candidate> added = [];
        _slots.Refresh();
        Array.Fill(_mostVms, _largest);
        Array.Fill(_counted, -1);
        var queue = new PriorityQueue<Candidate, double>();
        var next = 0;
        while (missesLeft > 0 && !deadline.HasPassed)
        {
            // Requests enter the queue in order of yield, as soon as noise could put them at its head.
            for (; next < _candidates.Length; next++)
            {
                var waiting = _candidates[next];
                if (waiting.Booking is null && waiting.Request.Shape.Vms <= _mostVms[waiting.Family])
                {
                    if (queue.Count >= 64 || (queue.TryPeek(out _, out var head) && -head > waiting.Yield * (1 + Noise)))
                    {
                        break;
                    }

                    if (MayFit(waiting, added.Count) && (first || _random.NextDouble() >= Blink))
                    {
                        queue.Enqueue(waiting, -waiting.Yield * (first ? 1 : 1 + (Noise * _random.NextDouble())));
                    }
                }
            }

            if (!queue.TryDequeue(out var candidate, out _))
            {
                break;
            }

            if (!MayFit(candidate, added.Count))
            {
                continue;
            }

            var (status, booking) = _packer.Find(candidate.Request, candidate.Request.Benefit * Reach);
            if (booking is not null)
            {
                var before = _packer.RoomWorth;
                Book(candidate, booking);
                if (before - _packer.RoomWorth < candidate.Request.Benefit * Reach)
                {
                    added.Add(candidate);
                    continue;
                }

                Unbook(candidate);
            }

            missesLeft--;
            if (status == OracleStatus.DoesNotFit)
            {
                RuleOut(candidate.Request.Shape);
            }
        }

        return added;
    }

    private bool MayFit(Candidate candidate, int bookings)
    {
        var (family, (vms, bandwidth, compute)) = (candidate.Family, candidate.Request.Shape);
        if (vms <= _mostVms[family] && _counted[family] != bookings)
        {
            (_mostVms[family], _counted[family]) = (_slots.MostVms(compute, bandwidth, _mostVms[family]), bookings);
        }

        return vms <= _mostVms[family];
    }

    private void RuleOut(Shape shape)
    {
        for (var family = 0; family < _families.Length; family++)
        {
            if (_families[family].Compute >= shape.Compute && _families[family].Bandwidth >= shape.Bandwidth)
            {
                _mostVms[family] = Math.Min(_mostVms[family], shape.Vms - 1);
            }
        }
    }

    private void Book(Candidate candidate, Booking booking)
    {
        candidate.Booking = booking;
        _packer.Add(booking);
        _booked.Add(candidate);
        _profit += candidate.Request.Benefit;
        foreach (var use in booking.Footprint.Loads)
        {
            _tenants[use.Element].Add(candidate);
        }
    }

    private void Unbook(Candidate candidate)
    {
        foreach (var use in candidate.Booking!.Footprint.Loads)
        {
            _tenants[use.Element].Remove(candidate);
        }

        _profit -= candidate.Request.Benefit;
        _booked.Remove(candidate);
        _packer.Remove(candidate.Booking);
        candidate.Booking = null;
    }

    private T Pick<T>(IReadOnlyList<T> items) => items[(int)_random.Between(0, items.Count - 1)];

    private sealed class Candidate(OfflineRequest request, double floor, int family)
    {
        public OfflineRequest Request => request;

        public double Floor => floor;

        /// <summary>The index of its compute and bandwidth among those of the stream.</summary>
        public int Family => family;

        public double Yield { get; } = request.Benefit / floor;

        public Booking? Booking { get; set; }
    }
}
