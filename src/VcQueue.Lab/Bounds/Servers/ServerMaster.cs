using Google.OrTools.LinearSolver;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>The server relaxation over the columns found so far: clusters use shares, and ways to fill a server supply them.</summary>
internal sealed class ServerMaster : IDisposable
{
    private readonly AdmissionProgram _program;
    private readonly ServerKind[] _kinds;
    private readonly Constraint[] _kindRows;
    private readonly Dictionary<Share, Constraint> _shareRows = [];
    private readonly HashSet<(Shape, int)> _clusters = [];

    public ServerMaster(ServerKind[] kinds, ShapeDemand[] demands)
    {
        (_kinds, _program) = (kinds, new AdmissionProgram(demands));
        _kindRows = Array.ConvertAll(kinds, kind => _program.AtMost(kind.Count));
    }

    /// <returns>Whether it is new.</returns>
    public bool AddCluster(ShapeDemand demand, int localVms)
    {
        var shape = demand.Shape;
        if (!_clusters.Add((shape, localVms)))
        {
            return false;
        }

        var column = _program.AddEmbedding(demand);
        if (localVms > 0)
        {
            Use(column, Share.OfSwitch(shape, localVms), 1);
        }

        if (localVms < shape.Vms)
        {
            Use(column, Share.OfRemoteVm(shape), shape.Vms - localVms);
        }

        return true;
    }

    public void AddFilling(int kind, IEnumerable<Share> shares)
    {
        var column = _program.AddColumn();
        _kindRows[kind].SetCoefficient(column, 1);
        foreach (var share in shares)
        {
            Use(column, share, -1);
        }
    }

    /// <summary>The optimal profit, the prices of the shares and the worth of each kind of server; or null if there is no answer.</summary>
    public (double Profit, Dictionary<Share, double> Prices, double[] Worths)? Solve(Deadline deadline) =>
        _program.Solve(deadline) is { } profit
            ? (profit,
                _shareRows.ToDictionary(row => row.Key, row => _program.PriceOf(row.Value)),
                Array.ConvertAll(_kindRows, _program.PriceOf))
            : null;

    public void Dispose() => _program.Dispose();

    private void Use(Variable column, Share share, int count)
    {
        if (!_shareRows.TryGetValue(share, out var row))
        {
            _shareRows[share] = row = _program.AtMost(0);

            // A server to itself keeps the price of a new share finite.
            foreach (var kind in Enumerable.Range(0, _kinds.Length).Where(kind => share.LoadsWithin(_kinds[kind].Capacity).Any()))
            {
                AddFilling(kind, [share]);
            }
        }

        row.SetCoefficient(column, row.GetCoefficient(column) + count);
    }
}
