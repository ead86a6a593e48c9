using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>
/// Packs requests that never depart, by annealing in tiny steps without the oracle: a cluster moves a VM, moves its switch, or
/// gives its place to a waiting request of nearly its shape. It takes thousands of steps in the time of one of
/// <see cref="RuinAndRecreate"/>, and wins where many requests pay about as well and the profit lies in a perfect fit.
/// </summary>
internal sealed class Reshaping
{
    private const double RoomWeight = 0.3;
    private const double StartTemperature = 0.04;
    private const double CoolsTo = 0.125;
    private const double LeastYield = 0.9;
    private const double FarShare = 0.05;
    private const int StepsPerRequest = 100000;
    private const int StepsPerLook = 256;

    private readonly Topology _topology;
    private readonly SeededRandom _random;
    private readonly NearbyRoutes _routes;
    private readonly Queue[] _queues;
    private readonly double[] _unitWorth;
    private readonly List<Cluster> _clusters = [];
    private readonly Route[] _draft;
    private readonly double _typicalBenefit;
    private double _profit;

    public Reshaping(OfflineProblem problem, Relaxations relaxations, long seed)
    {
        (_topology, _random) = (problem.Topology, new SeededRandom(seed));
        _routes = new NearbyRoutes(_topology, _random);
        _queues =
        [
            .. problem.Requests.Where(request => request.Benefit >= LeastYield * relaxations.Least.FloorOf(request.Shape))
                .OrderByDescending(request => request.Benefit)
                .GroupBy(request => request.Shape, (shape, alike) => new Queue(shape, [.. alike])),
        ];
        var byShape = _queues.ToDictionary(queue => queue.Shape);
        int[] nudges = [-1, 0, 1];
        foreach (var queue in _queues)
        {
            var (vms, bandwidth, compute) = queue.Shape;
            queue.Similar.AddRange(
                (from n in nudges from b in nudges from c in nudges select new Shape(vms + n, bandwidth + b, compute + c))
                .Select(byShape.GetValueOrDefault).OfType<Queue>());
        }

        _unitWorth = [.. Enumerable.Range(0, _topology.ElementCount).Select(element => _topology.CapacityOf(element) is > 0 and var capacity
            ? RoomWeight * relaxations.Network.Tariff.RateOf(element).WorthOf(capacity) / capacity
            : 0)];
        _draft = new Route[_queues.Select(queue => queue.Shape.Vms).DefaultIfEmpty().Max()];
        _typicalBenefit = _queues.Select(queue => queue.Requests[0].Benefit).DefaultIfEmpty().Average();
    }

    public Schedule Run(SearchGoal goal)
    {
        (double Profit, Cluster[] Clusters) best = (0, []);
        var steps = (double)StepsPerRequest * _queues.Sum(queue => queue.Requests.Length);
        for (var step = 0L; step < steps && !goal.IsOver; step += StepsPerLook)
        {
            var temperature = _typicalBenefit * StartTemperature * goal.Cooling(CoolsTo, step / steps);
            for (var each = 0; each < StepsPerLook; each++)
            {
                Step(-temperature * Math.Log(1 - _random.NextDouble()));
            }

            if (_profit > best.Profit)
            {
                best = (_profit, [.. _clusters]);
                goal.Found(best.Profit);
            }
        }

        var byShape = best.Clusters.GroupBy(cluster => cluster.Queue);
        return new Schedule([.. byShape.SelectMany(alike => alike.Zip(alike.Key.Requests, BookingOf))]);
    }

    // Takes out one cluster or none, and puts in one or none, if that loses no more than is allowed.
    private void Step(double allowedLoss)
    {
        var dice = _random.NextDouble();
        if (dice < 0.15 || _clusters.Count == 0)
        {
            TryAdd(_random.Pick(_queues), (int)_random.Between(0, _topology.Nodes.Count - 1), [], -allowedLoss);
            return;
        }

        var index = (int)_random.Between(0, _clusters.Count - 1);
        var old = _clusters[index];
        (_clusters[index], _clusters[^1]) = (_clusters[^1], old);
        _clusters.RemoveAt(_clusters.Count - 1);
        Shift(old.Routes, old.Queue.Shape, -1);
        var benefit = old.Queue.Requests[--old.Queue.Booked].Benefit;
        _profit -= benefit;
        var leastGain = benefit - old.RoomWorth - allowedLoss;

        // In order: drop it; move a VM; change to a similar shape, or to any; move the switch next door, to a VM, or anywhere.
        var replaced = dice switch
        {
            < 0.17 => leastGain < 0,
            < 0.35 => TryAdd(old.Queue, old.Position, old.Routes, leastGain),
            < 0.65 => TryAdd(_random.Pick(old.Queue.Similar), old.Position, old.Routes, leastGain),
            < 0.75 => TryAdd(_random.Pick(_queues), old.Position, old.Routes, leastGain),
            < 0.85 => TryAdd(_random.Pick(old.Queue.Similar), _routes.Beside(old.Position), [], leastGain),
            < 0.95 => TryAdd(_random.Pick(old.Queue.Similar), _random.Pick(old.Routes).Host, [], leastGain),
            _ => TryAdd(old.Queue, (int)_random.Between(0, _topology.Nodes.Count - 1), [], leastGain),
        };
        if (!replaced)
        {
            Shift(old.Routes, old.Queue.Shape, 1);
            Book(old);
        }
    }

    // Keeps the given routes but one, as far as they fit, and finds the rest.
    private bool TryAdd(Queue queue, int position, Route[] kept, double leastGain)
    {
        if (queue.Booked == queue.Requests.Length)
        {
            return false;
        }

        var (shape, mostWorth) = (queue.Shape, queue.Requests[queue.Booked].Benefit - leastGain);
        var (placed, worth, hops) = (0, 0.0, _random.NextDouble() < FarShare ? Route.MostHops : 2);
        var (next, keptLeft) = (kept.Length > 0 ? (int)_random.Between(0, kept.Length - 1) : 0, kept.Length - 1);
        while (placed < shape.Vms && worth <= mostWorth)
        {
            ref var route = ref _draft[placed];
            if (keptLeft-- > 0)
            {
                route = kept[next = next + 1 < kept.Length ? next + 1 : 0];
                if (!_routes.Fits(route, shape))
                {
                    continue;
                }
            }
            else if (!_routes.TryFind(position, shape, hops, out route))
            {
                break;
            }

            _routes.Shift(route, shape, 1);
            worth += WorthOf(route, shape);
            placed++;
        }

        if (placed < shape.Vms || worth > mostWorth)
        {
            Shift(_draft.AsSpan(0, placed), shape, -1);
            return false;
        }

        Book(new Cluster(queue, position, _draft[..placed], worth));
        return true;
    }

    private double WorthOf(in Route route, Shape shape)
    {
        var worth = _unitWorth[route.Host] * shape.Compute;
        for (var hop = 0; hop < route.Hops; hop++)
        {
            worth += _unitWorth[route.Links[hop]] * shape.Bandwidth;
        }

        return worth;
    }

    private void Shift(ReadOnlySpan<Route> routes, Shape shape, int sign)
    {
        foreach (ref readonly var route in routes)
        {
            _routes.Shift(route, shape, sign);
        }
    }

    private void Book(Cluster cluster)
    {
        _clusters.Add(cluster);
        _profit += cluster.Queue.Requests[cluster.Queue.Booked++].Benefit;
    }

    private Booking BookingOf(Cluster cluster, OfflineRequest request)
    {
        List<Placement> placements =
        [
            .. cluster.Routes.Select(route => new Placement(
                _topology.IdOf(route.Host), 1, [.. route.TowardsSwitch().Select(_topology.IdOf)])),
        ];
        var links = placements.SelectMany(placement => placement.Path).CountBy(link => link)
            .Select(link => new LinkReservation(link.Key, link.Value * request.Shape.Bandwidth));
        var embedding = new Embedding(_topology.IdOf(cluster.Position), placements, [.. links]);
        return new Booking(request, embedding, Footprint.Of(_topology, embedding, request.Shape.Compute));
    }

    private sealed record Cluster(Queue Queue, int Position, Route[] Routes, double RoomWorth);

    /// <summary>The requests of one shape, best paying first. Those booked are always the first ones.</summary>
    private sealed class Queue(Shape shape, OfflineRequest[] requests)
    {
        public Shape Shape => shape;

        public OfflineRequest[] Requests => requests;

        public List<Queue> Similar { get; } = [];

        public int Booked { get; set; }
    }
}
