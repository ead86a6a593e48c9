using System.Diagnostics;
using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Benchmarks;

/// <summary>The time of one decision on a full substrate: the expiries that are due, the search and the event.</summary>
internal static class SteadyUse
{
    private const int SampledStates = 8;

    /// <summary>The engine is measured as a worker that has been running is: fully compiled.</summary>
    public static void WarmUp()
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 3;)
        {
            Run(Scenario.FatTree(12, Algorithm.Default), timed: 1000, thorough: false);
            Run(Scenario.FatTree(12, Algorithm.CovceLoad, Routing.Ecmp), timed: 1000, thorough: false);
        }
    }

    public static void Print(bool thorough)
    {
        Table.Start(
            "Steady use", 3, "substrate", "algorithm", "routing", "fill", "accepted", "mean µs", "p99 / mean", "growth",
                "faster than OR-Tools");
        var smallest = new Dictionary<(Algorithm, Routing), double>();
        foreach (var scenario in Scenarios(thorough))
        {
            var (seconds, plainSeconds, fill, accepted) = Run(scenario, timed: thorough ? 10_000 : 3000, thorough);
            var mean = seconds.Average();
            var isGrown = scenario.Substrate.StartsWith("fat-tree", StringComparison.Ordinal)
                && !smallest.TryAdd((scenario.Algorithm, scenario.Routing), mean);
            Table.Row(
                $"`{scenario.Substrate}`",
                $"`{scenario.Algorithm}`",
                $"`{scenario.RoutingName}`",
                $"{fill:0%}",
                $"{accepted:0%}",
                $"{mean * 1e6:N0}",
                Table.Times(seconds.Order().ElementAt(seconds.Length * 99 / 100) / mean),
                isGrown ? Table.Times(mean / smallest[(scenario.Algorithm, scenario.Routing)]) : "",
                Table.Times(plainSeconds / mean));
        }
    }

    private static IEnumerable<Scenario> Scenarios(bool thorough)
    {
        int[] sizes = thorough ? [12, 24, 48] : [12, 48];
        (Algorithm Algorithm, Routing Routing)[] settings =
            [(Algorithm.Default, Routing.Path), (Algorithm.Default, Routing.Ecmp), (Algorithm.CovceLoad, Routing.Path)];
        foreach (var (algorithm, routing) in thorough ? [.. settings, (Algorithm.Greedy, Routing.Path)] : settings)
        {
            foreach (var k in sizes)
            {
                yield return Scenario.FatTree(k, algorithm, routing);
            }
        }

        yield return Scenario.Other("mdcube:12,1,4", () => TopologyGenerators.MDCube(12, 1, 4), Algorithm.Default);
        if (thorough)
        {
            yield return Scenario.Other("irregular", () => Substrates.Irregular(1000), Algorithm.Default);
            yield return Scenario.Other("mixed capacities", () =>
                Substrates.WithMixedCapacities(TopologyGenerators.FatTree(12)), Algorithm.Default);
        }
    }

    private static (double[] Seconds, double PlainSeconds, double Fill, double Accepted) Run(Scenario scenario, int timed, bool thorough)
    {
        RequestCluster[] requests = [.. scenario.Workload(scenario.Untimed(thorough) + timed).Requests()];
        var engine = new Engine(scenario.Build(), scenario.Options);
        Array.ForEach(requests[..^timed], request => engine.Apply(request, request.At ?? 0));
        var (seconds, samples, accepted) = (new double[timed], new List<PlainMethod>(), 0);
        foreach (var (index, request) in requests[^timed..].Index())
        {
            if (index % (timed / SampledStates) == 0)
            {
                samples.Add(new PlainMethod(engine, request));
            }

            var start = Stopwatch.GetTimestamp();
            accepted += engine.Apply(request, request.At ?? 0).Entry.Answer is Accepted ? 1 : 0;
            seconds[index] = (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
        }

        var compute = engine.Measure().Nodes;
        return (seconds, samples.Average(sample => sample.Seconds()), compute.Load / compute.Capacity, (double)accepted / timed);
    }
}
