using Google.OrTools.LinearSolver;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>The linear relaxation over the embeddings found so far, with the elements of each class pooled.</summary>
internal sealed class NetworkMaster : IDisposable
{
    // Beyond this many variables for filling elements piece by piece, the remaining classes get one linear row each.
    private const int MostFillSteps = 20_000;

    private readonly AdmissionProgram _program;
    private readonly Topology _topology;
    private readonly ElementClasses _classes;
    private readonly Constraint?[] _linearRows;
    private readonly Dictionary<int, Constraint>[] _pieceRows;

    public NetworkMaster(Topology topology, ElementClasses classes, ShapeDemand[] demands)
    {
        (_topology, _classes, _program) = (topology, classes, new AdmissionProgram(demands));
        _linearRows = new Constraint?[classes.All.Count];
        _pieceRows = new Dictionary<int, Constraint>[classes.All.Count];
        long[] computes = [.. demands.Select(demand => demand.Shape.Compute).Distinct()];
        long[] bandwidths = [.. demands.Select(demand => demand.Shape.Bandwidth).Distinct()];
        var stepsLeft = (double)MostFillSteps;
        foreach (var (index, members) in classes.All.Index().OrderBy(each => (!each.Item.IsNode, -each.Item.Count)))
        {
            var sizes = Array.FindAll(members.IsNode ? computes : bandwidths, size => size <= members.Capacity);
            var steps = Math.Max(1.0, sizes.Length) * members.Capacity;
            if (steps <= Math.Min(stepsLeft, MostFillSteps / 4))
            {
                stepsLeft -= steps;
                _pieceRows[index] = AddFilling(members, Array.ConvertAll(sizes, size => (int)size));
            }
            else
            {
                _linearRows[index] = _program.AtMost(members.Count);
            }
        }
    }

    public void Add(ShapeDemand demand, Footprint embedding)
    {
        var column = _program.AddEmbedding(demand);
        var loads = embedding.Loads.ToArray().AggregateBy(use => _classes.Of(use.Element), 0L, (sum, use) => sum + use.Load);
        foreach (var (index, load) in loads)
        {
            var members = _classes.All[index];
            var size = members.IsNode ? demand.Shape.Compute : demand.Shape.Bandwidth;
            if (_linearRows[index] is { } row)
            {
                row.SetCoefficient(column, (double)load / members.Capacity);
            }
            else
            {
                _pieceRows[index][(int)size].SetCoefficient(column, load / size);
            }
        }
    }

    /// <summary>The optimal profit and its dual solution, or null if the solver gave up or ran out of time.</summary>
    public (double Profit, Tariff Tariff)? Solve(Deadline deadline) =>
        _program.Solve(deadline) is { } profit ? (profit, new Tariff(_topology, _classes, [.. _classes.All.Select(RateOf)])) : null;

    public void Dispose() => _program.Dispose();

    private Rate RateOf(ElementClass members, int index) => _linearRows[index] is { } row
        ? new LinearRate(_program.PriceOf(row) / members.Capacity)
        : new PieceRate((int)members.Capacity, _pieceRows[index].ToDictionary(piece => piece.Key, piece => _program.PriceOf(piece.Value)));

    // Each element is a unit of flow that starts with its whole capacity as room, and steps down by one piece at a time.
    // The embeddings may use as many pieces of a size as there are steps of that size.
    private Dictionary<int, Constraint> AddFilling(ElementClass members, int[] sizes)
    {
        var pieceRows = sizes.ToDictionary(size => size, _ => _program.AtMost(0));
        var roomRows = new Constraint?[members.Capacity + 1];
        roomRows[^1] = _program.AtMost(members.Count);
        for (var room = roomRows.Length - 1; room > 0; room--)
        {
            foreach (var size in sizes)
            {
                if (size <= room && roomRows[room] is { } reached)
                {
                    var step = _program.AddColumn();
                    reached.SetCoefficient(step, 1);
                    (roomRows[room - size] ??= _program.AtMost(0)).SetCoefficient(step, -1);
                    pieceRows[size].SetCoefficient(step, -1);
                }
            }
        }

        return pieceRows;
    }
}
