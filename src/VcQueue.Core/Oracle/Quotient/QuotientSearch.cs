namespace VcQueue.Core;

/// <summary>
/// The first attempt at a question: positions in the order of their <see cref="QuotientBounds"/>, with flows that build only the
/// part of the network that they come to. Where links are priced alike and have room, the first flow meets its bound and ends it.
/// </summary>
internal sealed class QuotientSearch(QuotientBounds bounds, Network network, NearestSlot nearest, FlowSolver solver, Costs costs, WorkMeter work)
{
    private readonly QuotientTree _tree = bounds.Tree;
    private readonly CutBound _cut = new(network, work);
    private readonly MinHeap _candidates = new();
    private readonly MinHeap _pendants = new();

    // What flows have shown of each vertex.
    private readonly long[] _learned = new long[bounds.Tree.CellOf.Length];

    /// <param name="effort">The steps after which the bounds have shown themselves too weak.</param>
    /// <returns>Whether the search is over.</returns>
    public bool Run(Incumbent incumbent, long effort)
    {
        _candidates.Clear();
        bounds.Compute(_candidates);
        if (!incumbent.IsWorthTrying(_candidates.LeastCost))
        {
            return true;
        }

        network.Clear();
        nearest.Estimate();
        Array.Clear(_learned);
        for (var until = work.Steps + effort; incumbent.IsWorthTrying(_candidates.LeastCost);)
        {
            var (bound, candidate) = (_candidates.LeastCost, _candidates.Pop());
            foreach (var vertex in _tree.MembersOf(candidate < 0 ? ~candidate : candidate))
            {
                if (!incumbent.IsWorthTrying(bound))
                {
                    return true;
                }

                if (work.Steps > until)
                {
                    return false;
                }

                if (candidate < 0)
                {
                    TryPendantsOf(vertex, incumbent);
                }
                else
                {
                    Try(vertex, incumbent);
                }
            }

            foreach (var child in candidate < 0 || _tree.IsExact || bound >= incumbent.Limit ? [] : _tree.ChildrenOf(candidate))
            {
                if (bounds.FollowsParent(child))
                {
                    _candidates.Push(bounds.Of(child), child);
                }
            }
        }

        return true;
    }

    /// <summary>Raises the vertices' bounds to what the last search knew when it gave up.</summary>
    public void ShareBounds(Span<long> ofVertices)
    {
        for (var cell = 0; cell < _tree.Cells; cell++)
        {
            var bound = bounds.Of(cell);
            foreach (var vertex in _tree.MembersOf(cell))
            {
                ofVertices[vertex] = Math.Max(ofVertices[vertex], Math.Max(bound, _learned[vertex]));
            }
        }
    }

    private void Try(int vertex, Incumbent incumbent)
    {
        if (_learned[vertex] < incumbent.Limit)
        {
            network.Open(vertex);
            _learned[vertex] = CostScale.Infinite;
            if (_tree.IsExact || _cut.OfVertex(vertex, costs.Vms, nearest) < incumbent.Limit)
            {
                incumbent.Lower(solver.AtVertex(vertex, incumbent.Limit, _learned));
            }
        }
    }

    private void TryPendantsOf(int vertex, Incumbent incumbent)
    {
        network.Open(vertex);
        var (start, end) = network.Supplies.PendantPositionsAt(vertex);
        _pendants.Clear();
        for (var index = start; index < end; index++)
        {
            _pendants.Push(bounds.OfPendant(network.Supplies.PendantPositions[index], _tree.CellOf[vertex]), index);
        }

        work.Add(end - start + network.ArcsFrom(vertex).Length);
        while (incumbent.IsWorthTrying(_pendants.LeastCost))
        {
            incumbent.Lower(solver.AtPendant(network.Supplies.PendantPositions[_pendants.Pop()], incumbent.Limit));
        }
    }
}
