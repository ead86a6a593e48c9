namespace VcQueue.Core.Tests;

/// <summary>The definition of the problem, with no flows: every position, and every host and simple path for each VM.</summary>
internal static class BruteForce
{
    public static (double Price, long LinkLoad)? Cheapest(Instance instance)
    {
        var graph = instance.Graph;
        var room = Enumerable.Range(0, graph.ElementCount).Select(graph.CapacityOf).ToArray();
        (double, long)? best = null;
        for (var position = 0; position < graph.Nodes.Count; position++)
        {
            Choose([.. WaysFrom(graph, [position], [])], 0, instance.Shape.Vms, 0, 0);
        }

        return best;

        void Choose(int[][] ways, int first, int vms, double price, long linkLoad)
        {
            if (vms == 0)
            {
                best = best is null || (price, linkLoad).CompareTo(best.Value) < 0 ? (price, linkLoad) : best;
                return;
            }

            for (var index = first; index < ways.Length; index++)
            {
                var way = ways[index];
                if (way.All(element => room[element] >= instance.DemandOn(element)))
                {
                    Array.ForEach(way, element => room[element] -= instance.DemandOn(element));
                    var cost = way.Sum(element => instance.DemandOn(element) * graph.CostOf(element));
                    Choose(ways, index, vms - 1, price + cost, linkLoad + ((way.Length - 1) * instance.Shape.Bandwidth));
                    Array.ForEach(way, element => room[element] += instance.DemandOn(element));
                }
            }
        }
    }

    // A way is the elements that one VM loads: its path's links, and its host.
    private static IEnumerable<int[]> WaysFrom(Topology graph, int[] visited, int[] path) =>
        (from link in Enumerable.Range(graph.Nodes.Count, graph.Links.Count)
         let ends = graph.EndsOf(link)
         where ends.Source == visited[^1] || ends.Target == visited[^1]
         let next = ends.Source + ends.Target - visited[^1]
         where !visited.Contains(next)
         from way in WaysFrom(graph, [.. visited, next], [.. path, link])
         select way).Prepend([.. path, visited[^1]]);
}
