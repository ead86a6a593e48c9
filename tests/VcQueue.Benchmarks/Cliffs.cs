using System.Diagnostics;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Benchmarks;

/// <summary>What large jobs and placement rules cost for each VM, beside small plain requests on the same half-full fabric.</summary>
internal static class Cliffs
{
    private const int Filling = 3000;
    private const int Timed = 400;

    public static void Print()
    {
        Table.Start("Large jobs and rules, on `fat-tree:48`", 2, "request", "routing", "µs each", "µs for each VM", "times the first");
        foreach (var routing in new[] { Routing.Ecmp, Routing.Path })
        {
            var scenario = Scenario.FatTree(48, Algorithm.Default, routing);
            var engine = new Engine(Substrates.LabelledFatTree(48), scenario.Options);
            RequestCluster[] requests =
                [.. scenario.Workload(Filling + Timed).Requests().Select(request => request with { NoBenefit = true, Benefit = 0 })];
            foreach (var (index, request) in requests[..Filling].Index())
            {
                engine.Apply(index % 2 == 0 ? request : WithMemory(request), request.At ?? 0);
            }

            var (small, plain) = (requests[Filling..], 0.0);
            var job = small[0] with { Vms = 8000, Compute = 20, Bandwidth = 20 };
            List<(string Name, IEnumerable<RequestCluster> Requests)> kinds =
            [
                ("3 to 14 plain VMs", small),
                ("with memory, a selector and `spread` over racks",
                    small.Select(request => Ruled(request) with { Spread = new("rack", 2) })),
                ("the same, with `spread` over pods", small.Select(request => Ruled(request) with { Spread = new("pod", 2) })),
                ("the same, `within` a rack", small.Select(request => Ruled(request) with { Within = "rack" })),
                .. routing == Routing.Path ? [] : new[] { ("a job of 8,000 servers", Enumerable.Repeat(job, 10)) },
            ];
            foreach (var (name, asked) in kinds)
            {
                Time(engine, asked.Take(Timed / 4), requests[Filling].At ?? 0);
                var (each, perVm) = Time(engine, asked, requests[Filling].At ?? 0);
                plain = plain == 0 ? perVm : plain;
                Table.Row(name, $"`{scenario.RoutingName}`", $"{each * 1e6:N0}", $"{perVm * 1e6:N1}", Table.Times(perVm / plain));
            }
        }
    }

    private static RequestCluster WithMemory(RequestCluster request) =>
        request with { Resources = new Dictionary<string, long> { ["memory"] = request.Compute * (2 + (request.Vms % 3)) } };

    private static RequestCluster Ruled(RequestCluster request) =>
        WithMemory(request) with { Selector = new Dictionary<string, LabelValues> { ["model"] = "a" } };

    // Each is released again untimed, so that all kinds meet the same state.
    private static (double Each, double PerVm) Time(Engine engine, IEnumerable<RequestCluster> requests, double time)
    {
        var (clock, count, placed) = (new Stopwatch(), 0, 0);
        foreach (var request in requests)
        {
            clock.Start();
            var answer = engine.Apply(request, time).Entry.Answer;
            clock.Stop();
            (count, placed) = (count + 1, placed + (answer is Accepted ? request.Vms : 0));
            engine.Apply(new ReleaseCluster(request.RequestId), time);
        }

        return (clock.Elapsed.TotalSeconds / count, clock.Elapsed.TotalSeconds / placed);
    }
}
