using System.Diagnostics;

namespace VcQueue.Core;

/// <summary>What each element has and holds now. <see cref="Graph"/> gives the wiring; its capacities may be out of date.</summary>
internal sealed class Ledger
{
    private readonly long[] _capacity;
    private readonly long[] _load;
    private readonly bool[] _drained;
    private readonly bool[] _squeezed;

    public Ledger(Topology graph)
    {
        Graph = graph;
        _capacity = [.. Enumerable.Range(0, graph.ElementCount).Select(graph.CapacityOf)];
        _load = new long[_capacity.Length];
        _drained = new bool[_capacity.Length];
        _squeezed = new bool[_capacity.Length];
        Nodes = new ElementGroup(_capacity, 0, graph.Nodes.Count);
        Links = new ElementGroup(_capacity, graph.Nodes.Count, graph.Links.Count);
    }

    public Topology Graph { get; }

    public ElementGroup Nodes { get; }

    public ElementGroup Links { get; }

    public int Count => _capacity.Length;

    public ElementGroup GroupOf(int element) => Graph.IsNode(element) ? Nodes : Links;

    public long Capacity(int element) => _capacity[element];

    public long Load(int element) => _load[element];

    public bool IsDrained(int element) => _drained[element];

    /// <summary>Whether its capacity was set below its load, and the load has not come down to it since.</summary>
    public bool IsSqueezed(int element) => _squeezed[element];

    /// <summary>Load over capacity. With no capacity it is load + 1: finite, and worse than with a capacity of 1.</summary>
    public double Ratio(int element) =>
        _load[element] == 0 ? 0 : _capacity[element] == 0 ? _load[element] + 1.0 : (double)_load[element] / _capacity[element];

    /// <summary>Whether new clusters may use it. A drained node closes its links, which is what keeps paths off it.</summary>
    public bool IsOpen(int element)
    {
        if (_drained[element] || _squeezed[element])
        {
            return false;
        }

        if (Graph.IsNode(element))
        {
            return true;
        }

        var (source, target) = Graph.EndsOf(element);
        return !_drained[source] && !_drained[target];
    }

    public void Add(Footprint footprint) => Shift(footprint, 1);

    public void Remove(Footprint footprint) => Shift(footprint, -1);

    public void SetDrained(int element, bool drained) => _drained[element] = drained;

    public void SetSqueezed(int element, bool squeezed) => _squeezed[element] = squeezed && _load[element] > _capacity[element];

    public void SetCapacity(int element, long capacity)
    {
        var before = _capacity[element];
        _capacity[element] = capacity;
        SetSqueezed(element, capacity < before || _squeezed[element]);
        GroupOf(element).Resized(before, capacity);
    }

    private void Shift(Footprint footprint, int sign)
    {
        foreach (var (element, load) in footprint.Loads)
        {
            _load[element] = checked(_load[element] + (sign * load));
            if (_load[element] < 0)
            {
                throw new UnreachableException($"The load on '{Graph.IdOf(element)}' fell below zero.");
            }

            SetSqueezed(element, _squeezed[element]);
        }

        Nodes.Load += sign * footprint.NodeLoad;
        Links.Load += sign * footprint.LinkLoad;
    }
}
