namespace VcQueue.Core;

/// <summary>
/// For each hub, the cost of its cheapest VM: a slot and the path to it. This bounds every position from below, and is a
/// valid starting potential for every position's flow, which is what sends each search straight to its goal.
/// </summary>
internal sealed class NearestSlot(Skeleton skeleton, Offers offers, Roads roads, WorkMeter work)
{
    private readonly bool[] _isStale = new bool[skeleton.Hubs];

    public long[] Cost { get; } = new long[skeleton.Hubs];

    // Sweeps to and fro settle a datacenter's short paths in a few passes, with none of a heap's mispredicted branches.
    public void Compute()
    {
        var (cost, isStale) = (Cost, _isStale);
        offers.Cheapest.CopyTo(cost, 0);
        Array.Fill(isStale, true);
        for (var step = 1; isStale.AsSpan().Contains(true) && !work.IsSpent; step = -step)
        {
            for (var hub = step > 0 ? 0 : cost.Length - 1; (uint)hub < (uint)cost.Length; hub += step)
            {
                if (!isStale[hub])
                {
                    continue;
                }

                isStale[hub] = false;
                var (least, before) = (cost[hub], cost[hub]);
                var around = roads.From(hub);
                work.Add(around.Length);
                foreach (ref readonly var road in around)
                {
                    var gain = road.Cost + cost[road.Head] - least;
                    least += gain & (gain >> 63);
                }

                if (least < before)
                {
                    cost[hub] = least;
                    foreach (ref readonly var road in around)
                    {
                        isStale[road.Head] |= least + road.Cost < cost[road.Head];
                    }
                }
            }
        }
    }
}
