using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>
/// For each hub, the cost of its cheapest VM: a slot and the path to it. This bounds every position from below, and is a
/// valid starting potential for every position's flow, which is what sends each search straight to its goal.
/// </summary>
internal readonly struct NearestSlot(Skeleton skeleton) : ISweptCosts, ISlotEstimate
{
    private readonly long[] _cost = new long[skeleton.Hubs];

    public long At(int hub) => _cost[hub];

    public void Compute(Network network, Sweeper sweeper)
    {
        network.CheapestOffer.CopyTo(_cost, 0);
        sweeper.Settle(this);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Relax(int hub, ReadOnlySpan<Road> roads)
    {
        var (least, before) = (_cost[hub], _cost[hub]);
        foreach (ref readonly var road in roads)
        {
            least = Branchless.Min(least, road.Cost + _cost[road.Head]);
        }

        _cost[hub] = least;
        return least < before;
    }
}
