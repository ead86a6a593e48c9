namespace VcQueue.Core.Tests;

/// <summary>The definition of the problem, with no flows: every position, and every host and simple path for each VM.</summary>
internal static class BruteForce
{
    public static Score? Cheapest(Instance instance)
    {
        var (graph, question) = (instance.Graph, instance.Question);
        var room = Enumerable.Range(0, graph.ElementCount).Select(instance.UnitsOn).ToArray();
        var chosen = new List<Way>();
        Score? best = null;
        for (var position = 0; position < graph.Nodes.Count; position++)
        {
            Choose([.. WaysFrom(instance, [position], [])], 0, position);
        }

        return best;

        void Choose(Way[] ways, int first, int position)
        {
            if (chosen.Count == question.Vms)
            {
                var score = instance.ScoreOf(position, chosen);
                best = best is null || score?.CompareTo(best.Value) < 0 ? score : best;
                return;
            }

            for (var index = first; index < ways.Length; index++)
            {
                int[] elements = [ways[index].Host, .. ways[index].Links];
                if (elements.All(element => room[element] > 0))
                {
                    Array.ForEach(elements, element => room[element]--);
                    chosen.Add(ways[index]);
                    Choose(ways, index, position);
                    chosen.RemoveAt(chosen.Count - 1);
                    Array.ForEach(elements, element => room[element]++);
                }
            }
        }
    }

    private static IEnumerable<Way> WaysFrom(Instance instance, int[] visited, int[] path) =>
        (from link in Enumerable.Range(instance.Graph.Nodes.Count, instance.Graph.Links.Count)
         let ends = instance.Graph.EndsOf(link)
         where ends.Source == visited[^1] || ends.Target == visited[^1]
         let next = ends.Source + ends.Target - visited[^1]
         where !visited.Contains(next)
         from way in WaysFrom(instance, [.. visited, next], [.. path, link])
         select way).Prepend(new Way(visited, path));
}
