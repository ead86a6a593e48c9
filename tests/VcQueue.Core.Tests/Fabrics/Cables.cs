using VcQueue.Contracts;

namespace VcQueue.Core.Tests.Fabrics;

/// <summary>A topology written as its cables. Names that begin with <c>h</c> are servers, and the rest are switches.</summary>
internal sealed class Cables
{
    public List<(string One, string Other, long Capacity)> All { get; } = [];

    public static Cables Of(Topology topology)
    {
        var cables = new Cables();
        cables.All.AddRange(topology.Links.Select(link => (link.Source, link.Target, link.Capacity)));
        return cables;
    }

    /// <summary>Racks of servers with 25 to each of their leaves, and leaves with 100 to each spine.</summary>
    public static Cables Racks(int racks, int servers, int leaves, int spines)
    {
        var cables = new Cables();
        for (var rack = 0; rack < racks; rack++)
        {
            var own = Names($"leaf{rack}.", leaves);
            cables.Join(Names($"h{rack}.", servers), own, 25).Join(own, Names("spine", spines), 100);
        }

        return cables;
    }

    /// <summary>Two or three tiers, with planes or without. It is whole and regular.</summary>
    public static Cables Regular(Random random)
    {
        var cables = new Cables();
        var (pods, racks, servers, leaves) = (random.Next(1, 4), random.Next(2, 4), random.Next(1, 4), random.Next(1, 3));
        var (spines, cores, planes, parallel) = (random.Next(1, 4), random.Next(1, 3), random.Next(2) == 0, random.Next(1, 3));
        var speeds = random.GetItems<long>([10, 25, 40, 100], 3);
        for (var pod = 0; pod < pods; pod++)
        {
            var above = Names($"spine{pod}.", spines);
            for (var rack = 0; rack < racks; rack++)
            {
                var own = Names($"leaf{pod}.{rack}.", leaves);
                cables.Join(Names($"h{pod}.{rack}.", servers), own, speeds[0]);
                cables.Join([.. Enumerable.Repeat(own, parallel).SelectMany(leaf => leaf)], above, speeds[1]);
            }

            for (var spine = 0; spine < spines && pods > 1; spine++)
            {
                cables.Join([above[spine]], Names(planes ? $"core{spine}." : "core", cores), speeds[2]);
            }
        }

        return cables;
    }

    /// <summary>A fabric with cables missing, speeds changed, and hosts, switches and cables added anywhere.</summary>
    public static Cables Irregular(Random random)
    {
        var cables = random.Next(5) == 0 ? Tangled(random) : Regular(random);
        var nodes = cables.All.SelectMany(cable => new[] { cable.One, cable.Other }).Distinct().ToArray();
        for (var change = random.Next(6); change > 0; change--)
        {
            var at = random.Next(cables.All.Count);
            switch (random.Next(6))
            {
                case 0 or 1 when cables.All.Count > 1:
                    cables.All.RemoveAt(at);
                    break;
                case 2:
                    cables.All[at] = cables.All[at] with { Capacity = random.Next(1, 200) };
                    break;
                case 3 when random.GetItems(nodes, 2) is [var one, var other] && one != other:
                    cables.Join([one], [other], 40);
                    break;
                default:
                    cables.Join([$"{(random.Next(2) == 0 ? "h" : "")}odd{change}"], random.GetItems(nodes, random.Next(1, 3)), 10);
                    break;
            }
        }

        return cables;
    }

    public static string[] Names(string stem, int count) => [.. Enumerable.Range(0, count).Select(index => $"{stem}{index}")];

    /// <summary>Cables each of the lower nodes to each of the upper.</summary>
    public Cables Join(string[] lower, string[] upper, long capacity = 25)
    {
        All.AddRange(lower.SelectMany(_ => upper, (one, other) => (one, other, capacity)));
        return this;
    }

    public Cables Without(string one, string other)
    {
        All.RemoveAt(All.FindIndex(cable => cable.One == one && cable.Other == other));
        return this;
    }

    public Topology ToTopology() => new(
        All.SelectMany(cable => new[] { cable.One, cable.Other }).Distinct().Select(id => new Node(id, id[0] == 'h' ? 20 : 0)),
        All.Select((cable, index) => new Link($"l{index}", cable.One, cable.Other, cable.Capacity)));

    public Fabric ToFabric() => Fabric.Of(ToTopology());

    // No tiers were meant: switches are cabled at random, and some have servers.
    private static Cables Tangled(Random random)
    {
        var (cables, switches) = (new Cables(), random.Next(3, 10));
        for (var at = 1; at < switches; at++)
        {
            cables.Join([$"s{at}"], random.GetItems(Names("s", at), random.Next(1, 3)), random.Next(1, 100));
            cables.Join(Names($"h{at}.", random.Next(3)), [$"s{at}"]);
        }

        return cables;
    }
}
