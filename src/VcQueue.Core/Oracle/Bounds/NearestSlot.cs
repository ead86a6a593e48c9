using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>
/// For each vertex, the cost of its cheapest VM: a slot and the path to it. This bounds every position from below, and is a
/// valid starting potential for every position's flow, which is what sends each search straight to its goal.
/// </summary>
/// <param name="estimate">A lower bound on it that is a valid potential too.</param>
internal readonly struct NearestSlot(Contraction contraction, Func<int, long>? estimate = null) : IRelaxedCosts, ISlotEstimate
{
    private readonly long[] _cost = new long[contraction.Vertices];
    private readonly Func<int, long>? _estimate = estimate;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long At(int vertex) => _cost[vertex] is >= 0 and var cost ? cost : _cost[vertex] = _estimate!(vertex);

    /// <summary>Goes by the estimates from now on, each asked for when it is first needed.</summary>
    public void Estimate() => Array.Fill(_cost, -1);

    public void Compute(Network network, BellmanFord bellmanFord)
    {
        network.Supplies.LeastCost.CopyTo(_cost, 0);
        bellmanFord.Settle(this);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Relax(int vertex, ReadOnlySpan<Arc> arcs)
    {
        var (least, before) = (_cost[vertex], _cost[vertex]);
        foreach (ref readonly var arc in arcs)
        {
            least = Branchless.Min(least, arc.Cost + _cost[arc.Head]);
        }

        _cost[vertex] = least;
        return least < before;
    }
}
