using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>
/// Successive shortest paths from one hub to the slots, as a single A* search that is never restarted. When a path fills
/// an arc, only the branch beyond that arc is searched again.
/// </summary>
/// <remarks>
/// Invariant: give a hub in the tree the potential Level − distance, and any other its estimate. Every residual arc u → v
/// then has cost + potential(v) ≥ potential(u), and no slot costs less than its hub's potential. So the flow is the cheapest
/// of its size, and no further VM costs less than Level.
/// </remarks>
internal sealed class PathTree(Skeleton skeleton, Network network, Residual residual, NearestSlot nearest, WorkMeter work)
{
    private const int None = -1;

    private readonly long[] _distance = [.. Enumerable.Repeat(CostScale.Infinite, skeleton.Hubs)];
    private readonly Twig[] _twigs = new Twig[skeleton.Hubs];
    private readonly List<int> _reached = [];
    private readonly List<int> _branch = [];

    // Items are hubs to add to the tree, and ~hub for that hub's next slot. Those at the current level skip the heap, and
    // are taken latest first, which follows one path to its end where there are many equally good ones.
    private readonly MinHeap _later = new();
    private readonly Stack<int> _now = new();
    private int _root;
    private int _visits;
    private int _size;
    private long _horizon;
    private long _leastBeyondHorizon;

    /// <summary>No further VM costs less than this.</summary>
    public long Level { get; private set; }

    public void Start(int root)
    {
        foreach (var hub in _reached)
        {
            (_distance[hub], _twigs[hub]) = (CostScale.Infinite, default);
        }

        _reached.Clear();
        _later.Clear();
        _now.Clear();
        (_root, _visits, _size, _horizon, _leastBeyondHorizon) = (root, 0, 0, CostScale.Infinite, CostScale.Infinite);
        Level = nearest.At(root);
        Reach(root, 0, None, None);
    }

    /// <summary>Finds the hub with the next cheapest VM, which costs <see cref="Level"/>, if that is below the ceiling.</summary>
    /// <param name="horizon">No later call will have a ceiling above this.</param>
    [MethodImpl(Compile.AtOnce)]
    public int? NextHost(long ceiling, long horizon)
    {
        _horizon = horizon;
        while (!work.IsSpent)
        {
            if (_now.Count == 0)
            {
                Level = Math.Min(_later.LeastCost, _leastBeyondHorizon);
            }

            if (Level >= ceiling)
            {
                break;
            }

            var item = _now.Count > 0 ? _now.Pop() : _later.Pop();
            if (item >= 0)
            {
                Visit(item);
            }
            else if (_twigs[~item].Visit != 0 && _distance[~item] + residual.NextSlotCost(~item) == Level)
            {
                return ~item;
            }
        }

        return null;
    }

    /// <summary>Sends as many VMs as the path and the offer take, up to the number wanted, to the host just found.</summary>
    [MethodImpl(Compile.AtOnce)]
    public int Augment(int host, int wanted)
    {
        var units = Math.Min(wanted, residual.NextOffer(host).Units);
        int? filled = null;
        for (var hub = host; hub != _root; hub = _twigs[hub].Parent)
        {
            if (residual.CapacityOf(_twigs[hub].Arc) is var capacity && capacity <= units)
            {
                (units, filled) = (capacity, hub);
            }
        }

        residual.Take(host, units);
        for (var hub = host; hub != _root; hub = _twigs[hub].Parent)
        {
            residual.Send(_twigs[hub].Arc, units);
            work.Add(1);
        }

        if (units < wanted)
        {
            if (filled is { } top)
            {
                Prune(top);
            }
            else
            {
                Queue(_distance[host] + residual.NextSlotCost(host), ~host);
            }
        }

        return units;
    }

    /// <summary>
    /// Raises the bounds of the hubs in the tree, given a bound on the root that is what was paid plus Level for each VM
    /// still wanted. The potentials are a dual solution for any position, and are worth N × its distance less there. When
    /// the flow is stuck, this rules out everything on the root's side of the cut at once.
    /// </summary>
    public void ShareBound(long rootBound, int vms, Span<long> bounds)
    {
        foreach (var hub in _reached)
        {
            if (_twigs[hub].Visit != 0)
            {
                var loss = Level == CostScale.Infinite ? 0 : CostScale.Plus(0, vms, _distance[hub]);
                bounds[hub] = Math.Max(bounds[hub], rootBound - loss);
            }
        }
    }

    public long PotentialOf(int hub) =>
        _twigs[hub].Visit != 0 ? Level - _distance[hub] : _twigs[hub].IsReached ? _twigs[hub].Estimate : nearest.At(hub);

    [MethodImpl(Compile.AtOnce)]
    private void Visit(int hub)
    {
        ref var twig = ref _twigs[hub];
        var distance = _distance[hub];
        if (twig.Visit != 0 || distance + twig.Estimate != Level)
        {
            return;
        }

        if (hub != _root)
        {
            ref var parent = ref _twigs[twig.Parent];
            if (parent.Visit != twig.ParentVisit)
            {
                Reattach(hub);
                return;
            }

            (twig.NextSibling, parent.FirstChild) = (parent.FirstChild, hub);
        }

        (twig.Visit, twig.FirstChild) = (++_visits, None);
        _size++;
        LookOutFrom(hub);
    }

    [MethodImpl(Compile.AtOnce)]
    private void LookOutFrom(int hub)
    {
        var around = network.RoadsFrom(hub);
        var (distances, distance, isUsed) = (_distance, _distance[hub], residual.IsUsed(hub));
        work.Add(around.Length + 1);
        foreach (ref readonly var road in around)
        {
            var through = distance + (isUsed ? residual.CostOf(road.Arc, road.Cost) : road.Cost);
            if (through < distances[road.Head])
            {
                Reach(road.Head, through, hub, road.Arc);
            }
        }

        Queue(distance + residual.NextSlotCost(hub), ~hub);
    }

    [MethodImpl(Compile.AtOnce)]
    private void Reach(int hub, long distance, int parent, int arc)
    {
        ref var twig = ref _twigs[hub];
        if (!twig.IsReached)
        {
            (twig.IsReached, twig.Estimate) = (true, nearest.At(hub));
            _reached.Add(hub);
        }

        (_distance[hub], twig.Parent, twig.Arc, twig.ParentVisit) = (distance, parent, arc, parent == None ? 0 : _twigs[parent].Visit);
        Queue(distance + twig.Estimate, hub);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Queue(long cost, int item)
    {
        if (cost == Level)
        {
            _now.Push(item);
        }
        else if (cost < _horizon)
        {
            _later.Push(cost, item);
        }
        else
        {
            _leastBeyondHorizon = Math.Min(_leastBeyondHorizon, cost);
        }
    }

    // Takes a branch out of the tree. Its hubs keep their potentials as estimates, so what was learned there is not lost.
    private void Prune(int top)
    {
        ref var link = ref _twigs[_twigs[top].Parent].FirstChild;
        while (link != top)
        {
            link = ref _twigs[link].NextSibling;
        }

        link = _twigs[top].NextSibling;
        _branch.Clear();
        _branch.Add(top);
        for (var index = 0; index < _branch.Count; index++)
        {
            ref var twig = ref _twigs[_branch[index]];
            (twig.Visit, twig.Estimate) = (0, Level - _distance[_branch[index]]);
            for (var child = twig.FirstChild; child != None; child = _twigs[child].NextSibling)
            {
                _branch.Add(child);
            }
        }

        _size -= _branch.Count;
        if (_branch.Count > _size)
        {
            Regrow();
            return;
        }

        foreach (var hub in _branch)
        {
            Reattach(hub);
        }
    }

    // Where most of the tree was cut off, it is less work to look out afresh from the stump.
    private void Regrow()
    {
        _later.Clear();
        _now.Clear();
        _branch.Clear();
        work.Add(_reached.Count);
        foreach (var hub in _reached)
        {
            if (_twigs[hub].Visit == 0)
            {
                _distance[hub] = CostScale.Infinite;
            }
            else
            {
                _branch.Add(hub);
            }
        }

        foreach (var hub in _branch)
        {
            LookOutFrom(hub);
        }
    }

    // Finds the best way into a hub from the tree as it is now.
    [MethodImpl(Compile.AtOnce)]
    private void Reattach(int hub)
    {
        var (least, parent, arc) = (CostScale.Infinite, None, None);
        var around = network.RoadsFrom(hub);
        var isUsed = residual.IsUsed(hub);
        work.Add(around.Length + 1);
        foreach (ref readonly var road in around)
        {
            if (_twigs[road.Head].Visit != 0)
            {
                var inward = Skeleton.TwinOf(road.Arc);
                var through = _distance[road.Head] + (isUsed ? residual.CostOf(inward, road.Cost) : road.Cost);
                if (through < least)
                {
                    (least, parent, arc) = (through, road.Head, inward);
                }
            }
        }

        Reach(hub, least, parent, arc);
    }

    private struct Twig
    {
        /// <summary>No slot is nearer to the hub than this.</summary>
        public long Estimate;

        /// <summary>When it joined the tree; 0 while it is outside.</summary>
        public int Visit;

        /// <summary>The parent's <see cref="Visit"/> when it was chosen. If that has changed, the distance is out of date.</summary>
        public int ParentVisit;
        public int Parent;
        public int Arc;
        public int FirstChild;
        public int NextSibling;
        public bool IsReached;
    }
}
