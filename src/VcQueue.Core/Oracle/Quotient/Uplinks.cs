using System.Runtime.CompilerServices;

namespace VcQueue.Core;

/// <summary>Each cell's uplinks as one link, with the sum of their rooms and the least of their prices, kept up to date.</summary>
internal sealed class Uplinks
{
    private const long Boundless = long.MaxValue / 2;

    private readonly QuotientTree _tree;
    private readonly LinkTable _links;
    private readonly PricedRoom[] _merged;
    private readonly bool[] _isStale;
    private readonly List<int> _stale;

    public Uplinks(QuotientTree tree, LinkTable links)
    {
        (_tree, _links, _merged) = (tree, links, new PricedRoom[tree.Cells]);
        (_isStale, _stale) = ([.. Enumerable.Repeat(true, tree.Cells)], [.. Enumerable.Range(0, tree.Cells)]);
        links.EdgeChanged += edge =>
        {
            if (tree.CellBelow[edge] is not QuotientTree.None and var cell && !_isStale[cell])
            {
                _isStale[cell] = true;
                _stale.Add(cell);
            }
        };
    }

    /// <summary>As of the last <see cref="Update"/>.</summary>
    public PricedRoom this[int cell] => _merged[cell];

    [MethodImpl(Compile.AtOnce)]
    public void Update()
    {
        var edges = _links.Edges;
        foreach (var cell in _stale)
        {
            var (room, price) = (0L, double.MaxValue);
            foreach (var edge in _tree.UplinksOf(cell))
            {
                room = Math.Min(Boundless, room + Math.Min(Boundless, edges[edge].Room));
                price = edges[edge].Room > 0 ? double.MinNative(price, edges[edge].Price) : price;
            }

            (_merged[cell], _isStale[cell]) = (new(room == Boundless ? long.MaxValue : room, room == 0 ? 0 : price), false);
        }

        _stale.Clear();
    }
}
