using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>Refuses a start with another topology or other options than the journal's, and says what to do.</summary>
internal static class SetupCheck
{
    public static void RequireSame(SubstrateTables tables, Topology topology, EngineOptions options)
    {
        var subject = $"Substrate '{tables.Name}' in the journal '{tables.Database.StoreName}'";

        // Equal bytes spare reading a large topology a second time.
        var stored = tables.ReadBytes(Documents.Topology.Kind);
        if (!stored.AsSpan().SequenceEqual(Documents.Topology.Write(StoredTopology.Of(topology)))
            && Difference(tables.ReadTopology(), topology) is { } difference)
        {
            throw new JournalMismatchException(
                $"{subject} started with another topology: {difference}. Start with the original --topology, which " +
                "'vcqueue journal topology' prints; later changes come back from the journal. To change the hardware, send the " +
                "commands that 'vcqueue topology diff' writes. To start empty, use another --store or --substrate.");
        }

        var recorded = tables.Read(Documents.Options)[^1];
        var wanted = StoredOptions.Of(options, recorded.After);
        if (recorded != wanted)
        {
            throw new JournalMismatchException(
                $"{subject} is run with '{recorded.ToFlags()}', not '{wanted.ToFlags()}'. Start with the former, or change it " +
                $"and keep the live clusters with 'vcqueue journal set-algorithm {wanted.ToFlags()}'. " +
                "To start empty, use another --store or --substrate.");
        }
    }

    private static string? Difference(Topology recorded, Topology given)
    {
        if (recorded.Nodes.Count != given.Nodes.Count || recorded.Links.Count != given.Links.Count)
        {
            return $"it had {recorded.Nodes.Count} nodes and {recorded.Links.Count} links, " +
                $"and this one has {given.Nodes.Count} and {given.Links.Count}";
        }

        return First(recorded.Nodes, given.Nodes, Show) ?? First(recorded.Links, given.Links, Show);
    }

    private static string? First<T>(IEnumerable<T> recorded, IEnumerable<T> given, Func<T, string> show)
        where T : IEquatable<T> => recorded.Zip(given)
            .Where(pair => !pair.First.Equals(pair.Second))
            .Select(pair => $"it had {show(pair.First)} where this one has {show(pair.Second)}")
            .FirstOrDefault();

    private static string Show(Node node) => FormattableString.Invariant($"node '{node.Id}' (capacity {node.Capacity}, cost {node.Cost})");

    private static string Show(Link link) =>
        FormattableString.Invariant($"link '{link.Id}' ('{link.Source}' to '{link.Target}', capacity {link.Capacity}, cost {link.Cost})");
}
