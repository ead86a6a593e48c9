using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>Values the room on each element by itself, by the network relaxation.</summary>
internal class ElementPacker(Topology topology, Tariff tariff) : Packer(topology)
{
    private readonly Rate[] _rates = [.. Enumerable.Range(0, topology.ElementCount).Select(tariff.RateOf)];
    private readonly double[] _capacity =
        [.. Enumerable.Range(0, topology.ElementCount).Select(each => Math.Max(1.0, topology.CapacityOf(each)))];
    private readonly (long Size, long Room)[] _pricedAt = new (long, long)[topology.ElementCount];

    protected override void PriceFor(Shape shape)
    {
        for (int element = 0, nodes = Topology.Nodes.Count; element < _rates.Length; element++)
        {
            PricePieces(element, element < nodes ? shape.Compute : shape.Bandwidth);
        }
    }

    protected override double WorthAt(int element) => WorthOf(element, Room[element]);

    // The oracle has one price for all pieces on an element, so it gets the mean of taking one and taking all that fit.
    protected void PricePieces(int element, long size)
    {
        var room = Room[element];
        if (_pricedAt[element] != (size, room))
        {
            _pricedAt[element] = (size, room);
            Show(element, room, size, room < size ? 0 : (PriceOf(1) + PriceOf(room / size)) / 2);
        }

        double PriceOf(long pieces) => (WorthOf(element, room) - WorthOf(element, room - (pieces * size))) / pieces;
    }

    private double WorthOf(int element, long room) => _rates[element].WorthOf(room) * (1 - BestFit + (BestFit * room / _capacity[element]));
}
