using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>The bounds of both relaxations.</summary>
/// <param name="Solved">Whether more time would leave the lesser one as it is.</param>
internal sealed record Relaxations(UpperBound<Tariff> Network, UpperBound<ServerTariff>? Servers, bool Solved)
{
    public UpperBound Least => Servers is not null && Servers.Value < Network.Value ? Servers : Network;
}

/// <summary>Bounds the offline profit of streams on one topology. What it learns from one stream speeds up the next.</summary>
internal sealed class BoundSolver(Topology topology)
{
    private readonly NetworkRelaxation _network = new(topology);
    private readonly ServerRelaxation _servers = new(topology);

    /// <param name="improved">Told of valid bounds as they are found.</param>
    public Relaxations Solve(OfflineProblem problem, Deadline deadline, Action<double>? improved = null)
    {
        var demands = ShapeDemand.Of(problem);
        var (network, networkSolved) = _network.Solve(problem, demands, deadline.Share(_servers.Applies ? 0.7 : 1), improved);
        var (servers, serversSolved) = _servers.Applies ? _servers.Solve(demands, network, deadline, improved) : (null, true);
        return new Relaxations(network, servers, networkSolved && serversSolved);
    }
}
