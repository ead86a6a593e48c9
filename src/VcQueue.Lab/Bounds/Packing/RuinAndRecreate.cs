using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>
/// Packs requests that never depart, by ruin and recreate: take out a few neighbouring clusters, fill the room again with
/// the waiting requests that pay best for their price, and keep the result if it is not much worse. How much worse
/// shrinks to nothing over the search. Room left over counts for part of its worth, so tidying up is progress too.
/// </summary>
internal sealed class RuinAndRecreate
{
    private const double RoomWeight = 0.7;
    private const double StartTemperature = 0.02;
    private const double CoolsTo = 0.15;
    private const int StepsPerCluster = 2000;
    private const int MostRemoved = 4;
    private const int MostMisses = 4;

    // A place may cost this many times the benefit, since the last room is rarely worth what the relaxation says.
    private const double Reach = 1.5;

    // So that each refill differs, yields are raised by up to this share, and some requests are passed over.
    private const double Noise = 0.2;
    private const double PassedOver = 0.1;
    private const int MostQueued = 64;

    private readonly SeededRandom _random;
    private readonly Packer _packer;
    private readonly FitFilter _filter;
    private readonly int[][] _touching;
    private readonly Candidate[] _candidates;
    private readonly List<Candidate>[] _tenants;
    private readonly List<Candidate> _booked = [];
    private double _profit;

    public RuinAndRecreate(OfflineProblem problem, Relaxations relaxations, long seed)
    {
        var bound = relaxations.Least;
        _random = new SeededRandom(seed);
        _packer = relaxations.Servers?.Tariff is { SubstrateWorth: > 0 } servers
            ? new ServerPacker(problem.Topology, relaxations.Network.Tariff, servers, _random)
            : new ElementPacker(problem.Topology, relaxations.Network.Tariff);
        _touching = Incidence.Of(problem.Topology);
        _tenants = Array.ConvertAll(_touching, _ => new List<Candidate>());
        var worthwhile = problem.Requests.Where(request => double.IsFinite(bound.FloorOf(request.Shape))).ToList();
        _filter = new FitFilter(problem.Topology, _packer, worthwhile.ConvertAll(request => request.Shape));
        _candidates =
        [
            .. worthwhile.Select(request => new Candidate(request, bound.Floors[request.Shape], _filter.FamilyOf(request.Shape)))
                .OrderByDescending(candidate => (candidate.Yield, candidate.Request.Benefit)),
        ];
    }

    private double Score => _profit + (RoomWeight * _packer.RoomWorth);

    public Schedule Run(SearchGoal goal)
    {
        Recreate(int.MaxValue, randomness: 0, goal);
        var best = Current();
        goal.Found(best.Profit);
        var typicalPrice = _booked.Select(booked => booked.Floor > 0 ? booked.Floor : booked.Request.Benefit).DefaultIfEmpty().Average();
        var steps = (double)StepsPerCluster * _booked.Count;
        for (var step = 0L; step < steps && !goal.IsOver; step++)
        {
            var temperature = typicalPrice * StartTemperature * goal.Cooling(CoolsTo, step / steps);
            var threshold = Score + (temperature * Math.Log(1 - _random.NextDouble()));
            var removed = Ruin();
            var added = Recreate(MostMisses, randomness: 1, goal);
            if (Score < threshold)
            {
                added.ForEach(Unbook);
                removed.ForEach(undo => Book(undo.Candidate, undo.Booking));
            }
            else if (_profit > best.Profit * (1 + 1e-12))
            {
                best = Current();
                goal.Found(best.Profit);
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
            var victim = walked % 16 == 0 ? _random.Pick(_booked) : _tenants[at].Count > 0 ? _random.Pick(_tenants[at]) : null;
            if (victim?.Booking is { } booking)
            {
                removed.Add((victim, booking));
                Unbook(victim);
                at = booking.Footprint.Loads[(int)_random.Between(0, booking.Footprint.Loads.Length - 1)].Element;
            }
            else if (_touching[at].Length > 0)
            {
                at = _random.Pick(_touching[at]);
            }
        }

        return removed;
    }

    private List<Candidate> Recreate(int missesLeft, double randomness, SearchGoal goal)
    {
        List<Candidate> added = [];
        _filter.Reset();
        foreach (var candidate in Waiting(added, randomness))
        {
            if (TryBook(candidate))
            {
                added.Add(candidate);
            }
            else
            {
                missesLeft--;
            }

            if (missesLeft == 0 || goal.IsOver)
            {
                break;
            }
        }

        return added;
    }

    // The requests that may fit, by yield with noise. Each enters the queue as soon as noise could put it at the head.
    private IEnumerable<Candidate> Waiting(List<Candidate> added, double randomness)
    {
        var queue = new PriorityQueue<Candidate, double>();
        var noise = randomness * Noise;
        foreach (var next in _candidates)
        {
            if (next.Booking is null && MayFit(next) && _random.NextDouble() >= randomness * PassedOver)
            {
                while (queue.TryPeek(out _, out var head) && (-head >= next.Yield * (1 + noise) || queue.Count >= MostQueued))
                {
                    if (queue.Dequeue() is var first && MayFit(first))
                    {
                        yield return first;
                    }
                }

                queue.Enqueue(next, -next.Yield * (1 + (noise * _random.NextDouble())));
            }
        }

        while (queue.TryDequeue(out var last, out _))
        {
            if (MayFit(last))
            {
                yield return last;
            }
        }

        bool MayFit(Candidate candidate) => _filter.MayFit(candidate.Family, candidate.Request.Shape.Vms, added.Count);
    }

    private bool TryBook(Candidate candidate)
    {
        var (budget, before) = (candidate.Request.Benefit * Reach, _packer.RoomWorth);
        var (status, booking) = _packer.Find(candidate.Request, budget);
        if (status == OracleStatus.DoesNotFit)
        {
            _filter.RuleOut(candidate.Request.Shape);
        }

        if (booking is not null)
        {
            // The oracle's prices only approximate what the room loses.
            Book(candidate, booking);
            if (before - _packer.RoomWorth >= budget)
            {
                Unbook(candidate);
            }
        }

        return candidate.Booking is not null;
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

    private sealed class Candidate(OfflineRequest request, double floor, FitFilter.Family family)
    {
        public OfflineRequest Request => request;

        public double Floor => floor;

        public FitFilter.Family Family => family;

        public double Yield { get; } = request.Benefit / floor;

        public Booking? Booking { get; set; }
    }
}
