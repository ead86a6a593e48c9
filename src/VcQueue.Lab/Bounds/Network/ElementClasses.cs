using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>Elements of one kind and capacity that are given one price.</summary>
internal readonly record struct ElementClass(bool IsNode, long Capacity, int Count);

/// <summary>
/// A partition of the elements. Any partition gives a valid bound. One that joins only elements which a symmetry of the
/// graph exchanges loses nothing, because averaging optimal prices over the symmetries leaves them optimal.
/// </summary>
internal sealed class ElementClasses
{
    private const int MostRefinements = 64;

    private readonly int[] _classOf;

    private ElementClasses(Topology topology, int[] classOf)
    {
        _classOf = classOf;
        All = [.. Enumerable.Range(0, classOf.Length).GroupBy(element => classOf[element])
            .Select(members => new ElementClass(topology.IsNode(members.First()), topology.CapacityOf(members.First()), members.Count()))];
    }

    public IReadOnlyList<ElementClass> All { get; }

    public int Of(int element) => _classOf[element];

    /// <summary>By kind and capacity alone.</summary>
    public static ElementClasses Coarse(Topology topology) =>
        new(topology, Number(topology, element => (topology.IsNode(element), topology.CapacityOf(element))));

    /// <summary>By colour refinement: classes are split until all members of each see the same classes around them.</summary>
    public static ElementClasses Refined(Topology topology)
    {
        var neighbours = Incidence.Of(topology);
        var colours = Coarse(topology)._classOf;
        for (var round = 0; round < MostRefinements; round++)
        {
            var before = colours;
            colours = Number(
                topology, element => (before[element], string.Join(' ', neighbours[element].Select(next => before[next]).Order())));
            if (colours.Max() == before.Max())
            {
                break;
            }
        }

        return new(topology, colours);
    }

    // Classes are numbered in order of their first member.
    private static int[] Number<TKey>(Topology topology, Func<int, TKey> keyOf)
        where TKey : notnull
    {
        var numbers = new Dictionary<TKey, int>();
        var keys = Enumerable.Range(0, topology.ElementCount).Select(keyOf);
        return [.. keys.Select(key => numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key])];
    }
}
