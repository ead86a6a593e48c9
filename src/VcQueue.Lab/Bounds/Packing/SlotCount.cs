using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// A quick test that spares the oracle most shapes that cannot fit a nearly full substrate: each server but the one with the
/// switch can hold no more VMs than its own links have lanes for.
/// </summary>
internal sealed class SlotCount(Topology topology, Packer packer, long leastCompute)
{
    private readonly int[][] _touching = Incidence.Of(topology);
    private readonly int[] _servers = [.. Enumerable.Range(0, topology.Nodes.Count).Where(node => topology.CapacityOf(node) > 0)];
    private readonly List<int> _open = [];

    /// <summary>Must be called after room is given back.</summary>
    public void Refresh()
    {
        _open.Clear();
        foreach (var server in _servers)
        {
            if (packer.Room[server] >= leastCompute)
            {
                _open.Add(server);
            }
        }
    }

    /// <summary>No cluster of such VMs that fits is larger. Counting stops at <paramref name="enough"/>.</summary>
    public int MostVms(long compute, long bandwidth, int enough)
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
}
