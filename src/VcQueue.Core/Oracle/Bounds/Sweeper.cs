using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>Costs of reaching slots, held for each hub.</summary>
internal interface ISweptCosts
{
    /// <summary>Lowers a hub's costs to the least over its roads.</summary>
    /// <returns>Whether any fell.</returns>
    bool Relax(int hub, ReadOnlySpan<Road> roads);
}

/// <summary>
/// Shortest paths by Bellman-Ford, sweeping to and fro over the hubs whose neighbours have changed. A datacenter's paths are
/// short, so a few sweeps settle them, with none of a heap's mispredicted branches.
/// </summary>
internal sealed class Sweeper(Skeleton skeleton, Network network, WorkMeter work)
{
    private readonly bool[] _isStale = new bool[skeleton.Hubs];

    [MethodImpl(Compile.AtOnce)]
    public void Settle<TCosts>(TCosts costs)
        where TCosts : ISweptCosts, allows ref struct
    {
        var isStale = _isStale;
        var hubs = network.Hubs;
        Array.Fill(isStale, true);
        for (var (step, anyFell) = (1, true); anyFell && !work.IsSpent; step = -step)
        {
            anyFell = false;
            var steps = hubs.Length;
            for (var index = step > 0 ? 0 : hubs.Length - 1; (uint)index < (uint)hubs.Length; index += step)
            {
                var hub = hubs[index];
                if (!isStale[hub])
                {
                    continue;
                }

                isStale[hub] = false;
                var roads = network.RoadsFrom(hub);
                steps += roads.Length;
                if (costs.Relax(hub, roads))
                {
                    anyFell = true;
                    foreach (ref readonly var road in roads)
                    {
                        isStale[road.Head] = true;
                    }
                }
            }

            work.Add(steps);
        }
    }
}
