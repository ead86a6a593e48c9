namespace VcQueue.Core;

/// <summary>How much of an element may be used, and at what price for a unit.</summary>
internal readonly record struct Ware(long Room, double Price);

/// <summary>The room and price of every element, laid out in the order that a search reads them.</summary>
internal sealed class Stock
{
    private readonly Skeleton _skeleton;
    private readonly Ware[] _wares;
    private readonly int[] _indexOf;
    private readonly int _firstEdge;
    private readonly int[] _pricesByExponent = new int[2048];
    private int _topExponent;

    public Stock(Skeleton skeleton)
    {
        _skeleton = skeleton;
        var leaves = skeleton.Leaves[..skeleton.FixedLeaves];
        var ports = skeleton.Leaves[skeleton.FixedLeaves..];
        int[] layout =
            [.. skeleton.NodeOf, .. leaves.Select(leaf => leaf.Node), .. leaves.Select(leaf => leaf.Link), .. skeleton.DirectLinks];
        _firstEdge = layout.Length - skeleton.DirectLinks.Length;
        _wares = new Ware[_firstEdge + (skeleton.ArcTail.Length / 2)];
        _indexOf = new int[skeleton.Elements];
        _pricesByExponent[0] = skeleton.Elements;
        foreach (var (index, element) in layout.Index())
        {
            _indexOf[element] = index;
        }

        foreach (var (index, port) in ports.Index())
        {
            _indexOf[port.Link] = _firstEdge + skeleton.FirstEdgeTo(0) + index;
        }
    }

    public ReadOnlySpan<Ware> Hubs => _wares.AsSpan(0, _skeleton.Hubs);

    public ReadOnlySpan<Ware> LeafNodes => _wares.AsSpan(_skeleton.Hubs, _skeleton.FixedLeaves);

    public ReadOnlySpan<Ware> LeafLinks => _wares.AsSpan(_skeleton.Hubs + _skeleton.FixedLeaves, _skeleton.FixedLeaves);

    public ReadOnlySpan<Ware> Edges => _wares.AsSpan(_firstEdge);

    /// <summary>The power of two just above the highest price.</summary>
    public double PriceCeiling
    {
        get
        {
            while (_pricesByExponent[_topExponent] == 0)
            {
                _topExponent--;
            }

            return Math.ScaleB(1, _topExponent - 1022);
        }
    }

    public Ware Of(int element) => _wares[_indexOf[element]];

    public void Set(int element, Ware ware)
    {
        var index = _indexOf[element];
        _pricesByExponent[ExponentOf(_wares[index].Price)]--;
        _pricesByExponent[ExponentOf(ware.Price)]++;
        _topExponent = Math.Max(_topExponent, ExponentOf(ware.Price));
        _wares[index] = ware;
        if (index - _firstEdge - _skeleton.FirstEdgeTo(0) is >= 0 and var port)
        {
            var other = _wares[index - port + (port ^ 1)];
            _wares[_firstEdge + _skeleton.EdgeThrough(port / 2)] = new Ware(Math.Min(ware.Room, other.Room), ware.Price + other.Price);
        }
    }

    private static int ExponentOf(double price) => (int)(BitConverter.DoubleToInt64Bits(price) >> 52) & 2047;
}
