using System.Diagnostics;

namespace VcQueue.Core;

/// <summary>What each element has and holds now. <see cref="Graph"/> gives the wiring; its capacities may be out of date.</summary>
internal sealed class Ledger
{
    private readonly long[] _load;
    private readonly HashSet<int> _squeezed = [];
    private long[] _capacity;
    private Availability[] _states;

    public Ledger(Topology graph, Conditions conditions)
    {
        (Graph, Conditions, _capacity, _states) = (graph, conditions, conditions.Capacity, conditions.States);
        (Machines, Labels, _load) = (new MachineTable(graph), new LabelIndex(graph), new long[graph.ElementCount]);
        Total();
    }

    /// <summary>A copy that shares nothing that changes, and so may go to another thread.</summary>
    public Ledger(Ledger other)
    {
        (Graph, Conditions, _capacity, _states) = (other.Graph, other.Conditions, other._capacity, other._states);
        (Machines, Labels, _load, _squeezed) = (new(other.Machines), new(Graph), [.. other._load], [.. other._squeezed]);
        (Nodes, Links) = (other.Nodes with { }, other.Links with { });
    }

    public Topology Graph { get; }

    public Conditions Conditions { get; private set; }

    public MachineTable Machines { get; }

    public LabelIndex Labels { get; }

    public ElementGroup Nodes { get; } = new();

    public ElementGroup Links { get; } = new();

    public int Count => _load.Length;

    /// <summary>The elements whose capacity was set below their load, and whose load has not come down to it since.</summary>
    public IReadOnlySet<int> Squeezed => _squeezed;

    /// <summary>Load over capacity. With no capacity it is load + 1: finite, and worse than with a capacity of 1.</summary>
    public static double Ratio(long load, long capacity) => load == 0 ? 0 : capacity == 0 ? load + 1.0 : (double)load / capacity;

    public double Ratio(int element) => Ratio(_load[element], _capacity[element]);

    public long Capacity(int element) => _capacity[element];

    public long Load(int element) => _load[element];

    /// <summary>What is left of its capacity, whether it is open or not.</summary>
    public long Left(int element) => Math.Max(0, _capacity[element] - _load[element]);

    public bool IsServer(int node) => Conditions.IsServer[node];

    public bool IsDrained(int element) => _states[element] >= Availability.Drained;

    public bool IsSqueezed(int element) => _load[element] > _capacity[element] && _squeezed.Contains(element);

    /// <summary>Its own state, or for a link the worse of that and its ends'. That is what keeps paths off a drained node.</summary>
    public Availability StateOf(int element)
    {
        if (Graph.IsNode(element))
        {
            return _states[element];
        }

        var (source, target) = Graph.EndsOf(element);
        return (Availability)Math.Max((byte)_states[element], Math.Max((byte)_states[source], (byte)_states[target]));
    }

    /// <summary>Whether new clusters with bandwidth may use it.</summary>
    public bool IsOpen(int element) => StateOf(element) == Availability.Open && !IsSqueezed(element);

    public void Add(Footprint footprint) => Shift(footprint, 1);

    public void Remove(Footprint footprint) => Shift(footprint, -1);

    /// <summary>Marks an element as squeezed, if its load is above its capacity.</summary>
    public void Squeeze(int element)
    {
        if (_load[element] > _capacity[element])
        {
            _squeezed.Add(element);
        }
    }

    public int[] SqueezedUnder(Footprint footprint) =>
        _squeezed.Count == 0 ? [] : [.. footprint.Loads.ToArray().Select(use => use.Element).Where(_squeezed.Contains)];

    public void Unsqueeze(int element) => _squeezed.Remove(element);

    public void Follow(Conditions conditions)
    {
        var before = _capacity;
        (Conditions, _capacity, _states) = (conditions, conditions.Capacity, conditions.States);
        _squeezed.RemoveWhere(element => _load[element] <= _capacity[element]);
        for (var element = 0; element < Count; element++)
        {
            if (_capacity[element] < before[element])
            {
                Squeeze(element);
            }
        }

        Total();
    }

    private void Total()
    {
        Nodes.Total(_capacity.AsSpan(0, Graph.Nodes.Count));
        Links.Total(_capacity.AsSpan(Graph.Nodes.Count));
    }

    private void Shift(Footprint footprint, int sign)
    {
        foreach (var (node, vms, devices) in footprint.Hosts)
        {
            Machines.Set(node, Machines.Of(node).With(sign * vms, footprint.Resources, devices));
        }

        foreach (var (element, load) in footprint.Loads)
        {
            _load[element] = checked(_load[element] + (sign * load));
            if (_load[element] < 0)
            {
                throw new UnreachableException($"The load on '{Graph.IdOf(element)}' fell below zero.");
            }

            if (_squeezed.Count > 0 && _load[element] <= _capacity[element])
            {
                _squeezed.Remove(element);
            }
        }

        Nodes.Load += sign * footprint.NodeLoad;
        Links.Load += sign * footprint.LinkLoad;
    }
}
