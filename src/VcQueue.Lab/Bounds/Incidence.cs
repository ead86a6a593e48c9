using VcQueue.Core;

namespace VcQueue.Lab;

internal static class Incidence
{
    /// <summary>For each element, those it touches: a node's links, and a link's two nodes.</summary>
    public static int[][] Of(Topology topology)
    {
        var touching = Enumerable.Range(0, topology.ElementCount).Select(_ => new List<int>()).ToArray();
        for (var link = topology.Nodes.Count; link < topology.ElementCount; link++)
        {
            var (source, target) = topology.EndsOf(link);
            touching[link].AddRange([source, target]);
            touching[source].Add(link);
            touching[target].Add(link);
        }

        return Array.ConvertAll(touching, elements => elements.ToArray());
    }
}
