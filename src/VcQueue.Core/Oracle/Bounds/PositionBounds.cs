using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace VcQueue.Core;

/// <summary>
/// A lower bound for each position, raised in stages of growing effort. Positions are numbered with the vertices first, and
/// then <see cref="SupplyArcs.PendantPositions"/>.
/// </summary>
internal sealed class PositionBounds
{
    private readonly SupplyArcs _supplies;
    private readonly Network _network;
    private readonly NearestSlot _nearest;
    private readonly CheapestSupplies _cheapest;
    private readonly SupplyDistances _distances;
    private readonly CutBound _cut;
    private readonly ScarcityBound _scarcity;
    private readonly Duals _duals;
    private readonly Multipliers _multipliers;
    private readonly long[] _bounds;
    private readonly bool[] _forwards;
    private readonly int _vertices;
    private long _floor;

    public PositionBounds(
        Contraction contraction, Network network, NearestSlot nearest, BellmanFord bellmanFord, Duals duals, WorkMeter work)
    {
        (_supplies, _network, _nearest, _vertices) = (network.Supplies, network, nearest, contraction.Vertices);
        (_duals, _multipliers) = (duals, new Multipliers(contraction, network, duals));
        _cheapest = new CheapestSupplies(_supplies);
        _distances = new SupplyDistances(contraction, _supplies, _cheapest, bellmanFord);
        _cut = new CutBound(network, work);
        _scarcity = new ScarcityBound(_distances, _cut, work);
        _bounds = new long[(2 * contraction.Vertices) + contraction.Pendants.Length + contraction.ArcTail.Length];
        _forwards = contraction.Forwards;
    }

    public Span<long> All => _bounds.AsSpan(0, _vertices + _supplies.PendantPositions.Length);

    /// <summary>The first stage, which needs no look at the links: what no position is below, going by the slots alone.</summary>
    /// <param name="enough">Any value below this will do for an answer.</param>
    public long BoundBySlots(int vms, long enough)
    {
        _cheapest.Compute(vms);
        _floor = _cheapest.Bound(vms);
        var pendants = _supplies.PendantPositions;
        var least = _floor;
        for (var index = 0; index < pendants.Length && least >= enough; index++)
        {
            least = Math.Min(least, CutBound.OfPendant(pendants[index], vms, _cheapest.LeastCost));
        }

        return least;
    }

    /// <summary>The second stage, from the nearest slot beyond each arc.</summary>
    /// <returns>Whether some vertex's bound is blind to how few the cheap slots are, so that the third stage is called for.</returns>
    [MethodImpl(Compile.AtOnce)]
    public bool BoundByCuts(int vms, long limit)
    {
        var isBlind = false;
        _bounds.AsSpan(0, _vertices).Fill(CostScale.Infinite);
        foreach (var vertex in _supplies.Vertices)
        {
            var bound = !_forwards[vertex] ? CostScale.Infinite : _floor < limit ? _cut.OfVertex(vertex, vms, _nearest) : _floor;
            _bounds[vertex] = Math.Max(_floor, bound);
            isBlind |= bound < _floor;
        }

        var pendants = _supplies.PendantPositions;
        for (var index = 0; index < pendants.Length; index++)
        {
            _bounds[_vertices + index] = CutBound.OfPendant(pendants[index], vms, _nearest.At(pendants[index].Vertex));
        }

        return isBlind;
    }

    public void FixArcs(int vms, long limit) => ArcFixing.Apply(_network, _duals, _supplies.PendantPositions, All, vms, limit);

    /// <summary>About how many steps <see cref="BoundByScarcity"/> takes.</summary>
    public long ScarcityEffort(int vms) => (long)_network.ArcCount * _distances.ColumnsFor(vms) / SupplyDistances.Batch;

    /// <summary>The third stage, from distinct slots, and with the multipliers of the best flow if there is one yet.</summary>
    public void BoundByScarcity(int vms, long limit)
    {
        var refund = _multipliers.Charge();
        _distances.Compute(vms, CollectionsMarshal.AsSpan(_duals.UsedSupplies));
        var bounds = All;
        for (var position = 0; position < bounds.Length; position++)
        {
            if (bounds[position] < limit)
            {
                var bound = position < _vertices
                    ? _scarcity.OfVertex(position, vms, enough: limit + refund)
                    : _scarcity.OfPendant(_supplies.PendantPositions[position - _vertices], vms);
                bounds[position] = Math.Max(bounds[position], bound - refund);
            }
        }

        _multipliers.Lift();
    }
}
