using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>Values the room on each element by itself, by the network relaxation.</summary>
internal class ElementPacker(Topology topology, Tariff tariff) : Packer(topology)
{
    private readonly Rate[] _rates = [.. Enumerable.Range(0, topology.ElementCount).Select(tariff.RateOf)];
    private readonly double[] _capacity =
        [.. Enumerable.Range(0, topology.ElementCount).Select(each => Math.Max(1.0, topology.CapacityOf(each)))];
    private readonly (long Size, long Room)[] _offeredAt = new (long, long)[topology.ElementCount];

    protected override void OfferFor(Shape shape)
    {
        for (int element = 0, nodes = Topology.Nodes.Count; element < _rates.Length; element++)
        {
            OfferPieces(element, element < nodes ? shape.Compute : shape.Bandwidth);
        }
    }

    protected override double WorthAt(int element) => WorthOf(element, Room[element]);

    // The oracle has one price for all pieces on an element, so it gets the mean of taking one and taking all that fit.
    protected void OfferPieces(int element, long size)
    {
        var room = Room[element];
        if (_offeredAt[element] != (size, room))
        {
            _offeredAt[element] = (size, room);
            Offer(element, room, size, room < size ? 0 : (PriceOf(1) + PriceOf(room / size)) / 2);
        }

        double PriceOf(long pieces) => (WorthOf(element, room) - WorthOf(element, room - (pieces * size))) / pieces;
    }

    private double WorthOf(int element, long room) => _rates[element].WorthOf(room) * (1 - BestFit + (BestFit * room / _capacity[element]));
}
