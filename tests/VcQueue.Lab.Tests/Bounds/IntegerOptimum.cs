using Google.OrTools.Sat;

namespace VcQueue.Lab.Tests;

/// <summary>The exact offline optimum, as an integer program over arc flows. It shares no code with the bound or the oracle.</summary>
internal static class IntegerOptimum
{
    public static double Of(Topology topology, IReadOnlyList<RequestCluster> requests)
    {
        var model = new CpModel();
        var profit = LinearExpr.NewBuilder();
        var loads = requests.Select(request => AddRequest(model, profit, topology, request)).ToList();
        foreach (var now in requests.Select(request => request.At ?? 0).Distinct())
        {
            var live = loads.Where((_, index) => IsLive(requests[index], now)).ToList();
            for (var element = 0; element < topology.ElementCount; element++)
            {
                model.Add(LinearExpr.Sum(live.Select(load => load[element])) <= topology.CapacityOf(element));
            }
        }

        model.Maximize(profit);
        using var solver = new CpSolver { StringParameters = "num_workers: 1" };
        Assert.Equal(CpSolverStatus.Optimal, solver.Solve(model));
        return solver.ObjectiveValue;
    }

    private static bool IsLive(RequestCluster request, double now) =>
        (request.At ?? 0) <= now && now < (request.At ?? 0) + (request.DurationSeconds ?? double.PositiveInfinity);

    private static LinearExpr[] AddRequest(CpModel model, LinearExprBuilder profit, Topology topology, RequestCluster request)
    {
        var load = new LinearExpr[topology.ElementCount];
        var isSwitch = topology.Nodes.Select(_ => model.NewBoolVar("")).ToArray();
        var surplus = isSwitch.Select(here => LinearExpr.NewBuilder().AddTerm(here, -request.Vms)).ToArray();
        model.AddAtMostOne(isSwitch);
        for (var node = 0; node < isSwitch.Length; node++)
        {
            var vms = model.NewIntVar(0, request.Vms, "");
            surplus[node].Add(vms);
            profit.AddTerm(isSwitch[node], (long)request.Benefit);
            load[node] = vms * request.Compute;
        }

        for (var link = isSwitch.Length; link < load.Length; link++)
        {
            var (forth, back) = (model.NewIntVar(0, request.Vms, ""), model.NewIntVar(0, request.Vms, ""));
            surplus[topology.EndsOf(link).Source].Add(back - forth);
            surplus[topology.EndsOf(link).Target].Add(forth - back);
            load[link] = (forth + back) * request.Bandwidth;
        }

        Array.ForEach(surplus, balance => model.Add(balance == 0));
        return load;
    }
}
