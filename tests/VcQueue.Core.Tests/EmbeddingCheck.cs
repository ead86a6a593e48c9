using VcQueue.Contracts;

namespace VcQueue.Core.Tests;

internal static class EmbeddingCheck
{
    /// <summary>Walks every path of an embedding, checks that it holds together, and gives the load on each element.</summary>
    public static Dictionary<int, long> LoadsOf(Topology graph, Embedding embedding, Shape shape)
    {
        var loads = new Dictionary<int, long>();
        Assert.Equal(shape.Vms, embedding.Placements.Sum(placement => placement.Vms));
        Assert.Distinct(embedding.Placements.Select(placement => $"{placement.Node}/{string.Join('/', placement.Path)}"));
        foreach (var (node, vms, path) in embedding.Placements)
        {
            Assert.True(vms > 0);
            var at = graph.FindNode(node)!.Value;
            loads[at] = loads.GetValueOrDefault(at) + (vms * shape.Compute);
            foreach (var link in path.Select(id => graph.FindLink(id)!.Value))
            {
                var (source, target) = graph.EndsOf(link);
                Assert.True(at == source || at == target, "A path breaks.");
                at = at == source ? target : source;
                loads[link] = loads.GetValueOrDefault(link) + (vms * shape.Bandwidth);
            }

            Assert.Equal(embedding.Switch, graph.IdOf(at));
        }

        Assert.Equal(
            loads.Where(load => !graph.IsNode(load.Key)).OrderBy(load => load.Key)
                .Select(load => new LinkReservation(graph.IdOf(load.Key), load.Value)),
            embedding.Links);
        return loads;
    }
}
