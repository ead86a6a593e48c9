using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// A quick test that spares the oracle most shapes that cannot fit a nearly full substrate: each server but the one with the
/// switch can hold no more VMs than its own links have lanes for.
/// </summary>
internal sealed class FitFilter(Topology topology, Packer packer, IReadOnlyCollection<Shape> shapes)
{
    private readonly int[][] _touching = Incidence.Of(topology);
    private readonly int[] _servers = [.. Enumerable.Range(0, topology.Nodes.Count).Where(node => topology.CapacityOf(node) > 0)];
    private readonly long _leastCompute = shapes.Select(shape => shape.Compute).DefaultIfEmpty().Min();
    private readonly List<int> _open = [];

    private readonly Dictionary<(long Compute, long Bandwidth), Family> _families = shapes
        .GroupBy(shape => (shape.Compute, shape.Bandwidth), shape => shape.Vms)
        .ToDictionary(family => family.Key, family => new Family(family.Key.Compute, family.Key.Bandwidth, family.Max()));

    public Family FamilyOf(Shape shape) => _families[(shape.Compute, shape.Bandwidth)];

    /// <param name="bookings">The bookings since <see cref="Reset"/>. Room is counted again only when this has changed.</param>
    public bool MayFit(Family family, int vms, int bookings)
    {
        if (vms <= family.MostVms && family.CountedAt != bookings)
        {
            (family.MostVms, family.CountedAt) = (MostVms(family.Compute, family.Bandwidth, family.MostVms), bookings);
        }

        return vms <= family.MostVms;
    }

    /// <summary>A shape that does not fit rules out every larger one.</summary>
    public void RuleOut(Shape shape)
    {
        foreach (var family in _families.Values.Where(family => family.Compute >= shape.Compute && family.Bandwidth >= shape.Bandwidth))
        {
            family.MostVms = Math.Min(family.MostVms, shape.Vms - 1);
        }
    }

    /// <summary>Must be called after room is given back.</summary>
    public void Reset()
    {
        foreach (var family in _families.Values)
        {
            (family.MostVms, family.CountedAt) = (family.Largest, -1);
        }

        _open.Clear();
        foreach (var server in _servers)
        {
            if (packer.Room[server] >= _leastCompute)
            {
                _open.Add(server);
            }
        }
    }

    private int MostVms(long compute, long bandwidth, int enough)
    {
        var room = packer.Room;
        long reachable = 0, besideSwitch = 0;
        for (var index = 0; index < _open.Count && reachable + besideSwitch < enough; index++)
        {
            var server = _open[index];
            if (room[server] >= compute)
            {
                long slots = room[server] / compute, lanes = 0;
                foreach (var link in _touching[server])
                {
                    lanes += room[link] / bandwidth;
                }

                reachable += Math.Min(slots, lanes);
                besideSwitch = Math.Max(besideSwitch, slots - lanes);
            }
        }

        return (int)Math.Min(enough, reachable + besideSwitch);
    }

    /// <summary>The shapes that differ only in their number of VMs.</summary>
    internal sealed class Family(long compute, long bandwidth, int largest)
    {
        public long Compute => compute;

        public long Bandwidth => bandwidth;

        public int Largest => largest;

        /// <summary>No cluster with more VMs fits now.</summary>
        public int MostVms { get; set; }

        public int CountedAt { get; set; }
    }
}
