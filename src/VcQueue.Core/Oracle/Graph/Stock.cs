namespace VcQueue.Core;

/// <summary>How much of an element may be used, and at what price for a unit.</summary>
internal readonly record struct Ware(long Room, double Price);

/// <summary>The room and price of every element, laid out in the order that a search reads them.</summary>
internal sealed class Stock
{
    private readonly Skeleton _skeleton;
    private readonly Ware[] _wares;
    private readonly int[] _indexOf;
    private readonly int _firstArc;
    private readonly int[] _pricesByExponent = new int[2048];
    private int _topExponent;

    public Stock(Skeleton skeleton)
    {
        _skeleton = skeleton;
        int[] layout =
        [
            .. skeleton.HubNode, .. skeleton.Leaves.Select(leaf => leaf.Node), .. skeleton.Leaves.Select(leaf => leaf.Link), .. skeleton.ArcLink,
        ];
        _wares = new Ware[layout.Length];
        _indexOf = new int[skeleton.Elements];
        _firstArc = layout.Length - skeleton.ArcLink.Length;
        _pricesByExponent[0] = skeleton.Elements;
        foreach (var (index, element) in layout.Index())
        {
            _indexOf[element] = index;
        }
    }

    public ReadOnlySpan<Ware> Hubs => _wares.AsSpan(0, _skeleton.Hubs);

    public ReadOnlySpan<Ware> LeafNodes => _wares.AsSpan(_skeleton.Hubs, _skeleton.Leaves.Length);

    public ReadOnlySpan<Ware> LeafLinks => _wares.AsSpan(_skeleton.Hubs + _skeleton.Leaves.Length, _skeleton.Leaves.Length);

    public ReadOnlySpan<Ware> Arcs => _wares.AsSpan(_firstArc);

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
        if (index >= _firstArc)
        {
            _wares[_firstArc + _skeleton.ArcTwin[index - _firstArc]] = ware;
        }
    }

    private static int ExponentOf(double price) => (int)(BitConverter.DoubleToInt64Bits(price) >> 52) & 2047;
}
