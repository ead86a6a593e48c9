using System.Text.Json;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>The colours and marks of the map. A colour needs no more than a byte.</summary>
internal sealed class Levels
{
    private const int TopPriceLevel = 100;
    private const int MostPriceDecades = 14;

    private readonly byte[] _loads;
    private readonly byte[][] _resources;
    private readonly List<int> _drained = [];
    private readonly List<int> _closed = [];
    private readonly int[] _degraded;
    private readonly Lazy<(byte[] Levels, double Low, double High)> _prices;

    /// <summary>Only copies, since decisions wait for it.</summary>
    /// <param name="outOfUse">The physical elements that are drained or failed.</param>
    public Levels(Engine engine, List<string> resources, IEnumerable<int> outOfUse)
    {
        var graph = engine.Graph;
        _loads = new byte[graph.ElementCount];
        var prices = new float[_loads.Length];
        for (var element = 0; element < _loads.Length; element++)
        {
            var state = engine.StateOf(element);
            _loads[element] = LevelOf(state.Ratio);
            prices[element] = state.Capacity > 0 ? (float)Math.Min(state.Price, float.MaxValue) : 0;
            (state.Drained ? _drained : graph.IsNode(element) && state.ClosedToBandwidth ? _closed : null)?.Add(element);
        }

        _resources = [.. resources.Select(_ => new byte[graph.Nodes.Count])];
        for (var node = 0; resources.Count > 0 && node < graph.Nodes.Count; node++)
        {
            foreach (var resource in engine.ResourcesOf(node))
            {
                if (resources.IndexOf(resource.Name) is >= 0 and var column)
                {
                    _resources[column][node] = LevelOf((double)resource.Load / Math.Max(1, resource.Capacity));
                }
            }
        }

        _degraded = engine.Fabric is { } fabric ? [.. outOfUse.Select(fabric.TreeElementOf).OfType<int>().Except(_drained)] : [];
        _prices = new(() => OnLogScale(prices));
    }

    /// <summary>Writes the field <c>levels</c> into the open object.</summary>
    public void Write(Utf8JsonWriter json)
    {
        var (prices, low, high) = _prices.Value;
        json.WritePropertyName("levels");
        json.WriteValue(new
        {
            Load = _loads,
            Resources = _resources,
            Price = prices,
            LowPrice = Math.Pow(10, low),
            HighPrice = Math.Pow(10, high),
            Drained = _drained,
            Closed = _closed,
            Degraded = _degraded,
        });
    }

    // Rounding up keeps 0 for idle, and puts any overload above 100.
    private static byte LevelOf(double ratio) => (byte)Math.Min(Math.Ceiling(ratio * 100), byte.MaxValue);

    // The scale ends at whole powers of ten, so that it holds still from frame to frame. Level 0 is a price of 0.
    private static (byte[] Levels, double Low, double High) OnLogScale(float[] prices)
    {
        var (least, most) = (float.MaxValue, 0f);
        foreach (var price in prices)
        {
            (least, most) = price > 0 ? (Math.Min(least, price), Math.Max(most, price)) : (least, most);
        }

        var high = most > 0 ? MathF.Ceiling(MathF.Log10(most)) : 0;
        var low = Math.Clamp(MathF.Floor(MathF.Log10(least)), high - MostPriceDecades, high - 1);
        return (Array.ConvertAll(prices, price => price > 0 ? Place(price) : default), low, high);

        byte Place(float price) => (byte)Math.Clamp(TopPriceLevel * (MathF.Log10(price) - low) / (high - low), 1, TopPriceLevel);
    }
}
