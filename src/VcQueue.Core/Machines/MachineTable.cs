using System.Runtime.InteropServices;

namespace VcQueue.Core;

/// <summary>
/// The <see cref="Machine"/> of each node. Nodes in the same state share one <i>kind</i>, a small number, so that a request is
/// weighed once for each kind and not once for each server. Which number a state gets depends on the past, and decides nothing.
/// </summary>
internal sealed class MachineTable
{
    private readonly int[] _kindOf;
    private readonly List<(Machine Machine, int Nodes)> _kinds = [];
    private readonly Dictionary<Machine, int> _kindByState = [];
    private readonly Stack<int> _unusedKinds = [];

    public MachineTable(Topology graph) => _kindOf = [.. graph.Nodes.Select(node => Join(Machine.Idle(node)))];

    public MachineTable(MachineTable other) =>
        (_kindOf, _kinds, _kindByState, _unusedKinds) = ([.. other._kindOf], [.. other._kinds], new(other._kindByState), []);

    /// <summary>Every kind is below this.</summary>
    public int Kinds => _kinds.Count;

    /// <summary>Whether any server has a named resource.</summary>
    public bool HasResources => _kindByState.Count > 1 || !_kindByState.ContainsKey(Machine.Bare);

    public int KindOf(int node) => _kindOf[node];

    public Machine Of(int node) => _kinds[_kindOf[node]].Machine;

    public void Set(int node, Machine machine)
    {
        var before = _kindOf[node];
        _kindOf[node] = Join(machine);
        ref var left = ref CollectionsMarshal.AsSpan(_kinds)[before];
        if (--left.Nodes == 0)
        {
            _kindByState.Remove(left.Machine);
            _unusedKinds.Push(before);
        }
    }

    private int Join(Machine machine)
    {
        if (!_kindByState.TryGetValue(machine, out var kind))
        {
            if (!_unusedKinds.TryPop(out kind))
            {
                kind = _kinds.Count;
                _kinds.Add(default);
            }

            (_kinds[kind], _kindByState[machine]) = ((machine, 0), kind);
        }

        CollectionsMarshal.AsSpan(_kinds)[kind].Nodes++;
        return kind;
    }
}
