using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>The bounds of the network and server relaxations.</summary>
/// <param name="Solved">Whether more time would leave the lesser one as it is.</param>
internal sealed record Relaxations(UpperBound<Tariff> Network, UpperBound<ServerTariff>? Servers, bool Solved)
{
    public UpperBound Least => Servers is not null && Servers.Value < Network.Value ? Servers : Network;

    /// <summary>The least bound on the whole stream. <see cref="Least"/> covers only the requests that are stars.</summary>
    public required double Value { get; init; }
}

/// <summary>Bounds the offline profit of streams on one topology. What it learns from one stream speeds up the next.</summary>
internal sealed class BoundSolver(Topology topology)
{
    private readonly NetworkRelaxation _network = new(topology);
    private readonly ServerRelaxation _servers = new(topology);

    /// <param name="improved">Told of valid bounds as they are found.</param>
    public Relaxations Solve(OfflineProblem problem, Deadline deadline, Action<double>? improved = null)
    {
        var (totals, totalsSolved) = problem.Unmodelled.Count > 0
            ? ResourceRelaxation.Solve(problem, deadline.Share(0.3))
            : (double.PositiveInfinity, true);
        var unpriced = problem.Requests.Where(request => !request.IsStar).Sum(request => request.Benefit);
        var demands = ShapeDemand.Of(problem);
        var (network, networkSolved) = _network.Solve(problem, demands, deadline.Share(_servers.Applies ? 0.7 : 1), Improved);
        var (servers, serversSolved) = _servers.Applies ? _servers.Solve(demands, network, deadline, Improved) : (null, true);
        return new Relaxations(network, servers, totalsSolved && networkSolved && serversSolved)
        {
            Value = Whole(Math.Min(network.Value, servers?.Value ?? network.Value)),
        };

        double Whole(double ofStars) => Math.Min(totals, ofStars + unpriced);

        void Improved(double ofStars) => improved?.Invoke(Whole(ofStars));
    }
}
