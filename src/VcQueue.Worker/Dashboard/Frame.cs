using System.Text.Json;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>What the page draws at one sequence. A colour needs no more than a byte, so an element takes two.</summary>
internal sealed class Frame
{
    private const int TopPriceLevel = 100;
    private const int MostPriceDecades = 14;

    private readonly byte[] _loads;
    private readonly List<int> _drained = [];
    private readonly Lazy<(byte[] Levels, double Low, double High)> _prices;

    /// <summary>Only copies, since decisions wait for it.</summary>
    public Frame(Engine engine, long takenAt)
    {
        (Figures, Topology, TakenAt) = (new SubstrateView(engine, withElements: false), engine.Topology, takenAt);
        _loads = new byte[Topology.ElementCount];
        var prices = new float[_loads.Length];
        for (var element = 0; element < _loads.Length; element++)
        {
            // Rounding up keeps 0 for idle, and puts any overload above 100.
            var state = engine.StateOf(element);
            _loads[element] = (byte)Math.Min(Math.Ceiling(state.Ratio * 100), byte.MaxValue);
            prices[element] = state.Capacity > 0 ? (float)Math.Min(state.Price, float.MaxValue) : 0;
            if (state.Drained)
            {
                _drained.Add(element);
            }
        }

        _prices = new(() => OnLogScale(prices));
    }

    public SubstrateView Figures { get; }

    public Topology Topology { get; }

    public long TakenAt { get; }

    /// <summary>Writes the field <c>levels</c> into the open object.</summary>
    public void WriteLevels(Utf8JsonWriter json)
    {
        var (prices, low, high) = _prices.Value;
        json.WriteStartObject("levels");
        json.WriteBase64String("load", _loads);
        json.WriteBase64String("price", prices);
        json.WriteNumber("lowPrice", Math.Pow(10, low));
        json.WriteNumber("highPrice", Math.Pow(10, high));
        json.WriteStartArray("drained");
        _drained.ForEach(json.WriteNumberValue);
        json.WriteEndArray();
        json.WriteEndObject();
    }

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
        return (Array.ConvertAll(prices, price => price > 0 ? LevelOf(price) : default), low, high);

        byte LevelOf(float price) => (byte)Math.Clamp(TopPriceLevel * (MathF.Log10(price) - low) / (high - low), 1, TopPriceLevel);
    }
}
