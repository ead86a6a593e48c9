using VcQueue.Contracts;

namespace VcQueue.Lab;

/// <summary>
/// The relaxation in which all servers are one: only the total of compute and of each resource must hold. It takes any request,
/// whatever its rules, and is the only one that sees resources.
/// </summary>
internal static class ResourceRelaxation
{
    /// <returns>An upper bound, and whether the relaxation was solved.</returns>
    public static (double Bound, bool Solved) Solve(OfflineProblem problem, Deadline deadline)
    {
        var requests = problem.Requests.Where(request => request.Benefit > 0).ToList();
        var loads = requests.SelectMany(request => request.Resources?.Keys ?? []).Distinct().Prepend(null)
            .Select(resource => SharesOf(problem, requests, resource)).ToList();
        using var program = new AdmissionProgram(requests.Select(request => request.Benefit));
        var rows = loads.ConvertAll(_ => program.AtMost(1));
        var fitting = Enumerable.Range(0, requests.Count).Where(index => loads.All(shares => double.IsFinite(shares[index]))).ToList();
        foreach (var index in fitting)
        {
            var accepted = program.AddRequests(1, requests[index].Benefit);
            foreach (var (row, shares) in rows.Zip(loads))
            {
                row.SetCoefficient(accepted, shares[index]);
            }
        }

        // Any prices give a bound, so with none from the solver it is the sum of the benefits.
        var solved = program.Solve(deadline) is not null;
        var prices = rows.ConvertAll(row => solved ? program.PriceOf(row) : 0);
        var surplus = fitting.Sum(index =>
            Math.Max(0, requests[index].Benefit - prices.Zip(loads, (price, shares) => price * shares[index]).Sum()));
        return ((prices.Sum() + surplus) * (1 + UpperBound.Margin), solved);
    }

    /// <summary>Each request's load over its stay, as a share of all there is. Infinite where the request needs more than that.</summary>
    /// <param name="resource">Null for compute.</param>
    private static double[] SharesOf(OfflineProblem problem, List<OfflineRequest> requests, string? resource)
    {
        var total = problem.Topology.Nodes.Sum(CapacityOf);
        return
        [
            .. from request in requests
               let load = (double)request.Shape.Vms * (resource is null ? request.Shape.Compute : AmountIn(request.Resources))
               select load == 0 ? 0 : load > total ? double.PositiveInfinity : problem.StayOf(request) * load / total,
        ];

        double CapacityOf(Node node) => resource is null ? node.Capacity : AmountIn(node.Resources);

        long AmountIn(IReadOnlyDictionary<string, long>? amounts) => amounts?.GetValueOrDefault(resource) ?? 0;
    }
}
