using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// A substrate that is being filled. A piece costs the worth of the room that it takes <i>and spoils</i>, by the tariff, so
/// the oracle finds the places where it fits well.
/// </summary>
internal sealed class Packer
{
    private const double BestFit = 0.1;

    private readonly Topology _topology;
    private readonly EmbeddingOracle _oracle;
    private readonly long[] _room;
    private readonly double[] _capacity;
    private readonly Rate[] _rates;
    private readonly (long Size, long Room)[] _stocked;

    public Packer(Topology topology, Tariff tariff)
    {
        (_topology, _oracle) = (topology, new EmbeddingOracle(topology));
        _room = [.. Enumerable.Range(0, topology.ElementCount).Select(topology.CapacityOf)];
        _capacity = Array.ConvertAll(_room, room => Math.Max(1.0, room));
        _rates = [.. Enumerable.Range(0, topology.ElementCount).Select(tariff.RateOf)];
        _stocked = new (long, long)[_room.Length];
    }

    /// <summary>How the worth of the room left has changed since the substrate was empty.</summary>
    public double RoomWorth { get; private set; }

    public ReadOnlySpan<long> Room => _room;

    /// <summary>The best place for the request, if one costs less than the budget. Nothing is booked yet.</summary>
    public (OracleStatus Status, Booking? Booking) Find(OfflineRequest request, double budget)
    {
        var (shape, nodes) = (request.Shape, _topology.Nodes.Count);
        for (var element = 0; element < _room.Length; element++)
        {
            var size = element < nodes ? shape.Compute : shape.Bandwidth;
            var wanted = _room[element] < size ? default : (size, _room[element]);
            if (_stocked[element] != wanted)
            {
                _stocked[element] = wanted;
                _oracle.Set(element, wanted.Item2, wanted == default ? 0 : PiecePrice(element, size) / size);
            }
        }

        var answer = _oracle.Cheapest(shape, budget);
        return (answer.Status, answer.Embedding is { } found ? new(request, found, Footprint.Of(_topology, found, shape.Compute)) : null);
    }

    public void Add(Booking booking) => Shift(booking, -1);

    public void Remove(Booking booking) => Shift(booking, 1);

    // The oracle has one price for all pieces on an element, so it gets the mean of taking one and taking all that fit.
    private double PiecePrice(int element, long size)
    {
        var room = _room[element];
        var (worth, pieces) = (WorthOf(element, room), room / size);
        var first = worth - WorthOf(element, room - size);
        return Math.Max(0, pieces == 1 ? first : (first + ((worth - WorthOf(element, room - (pieces * size))) / pieces)) / 2);
    }

    // Room in one piece is worth a little more than the same room in scraps.
    private double WorthOf(int element, long room) => _rates[element].WorthOf(room) * (1 - BestFit + (BestFit * room / _capacity[element]));

    private void Shift(Booking booking, int sign)
    {
        foreach (var (element, load) in booking.Footprint.Loads)
        {
            RoomWorth -= WorthOf(element, _room[element]);
            _room[element] += sign * load;
            RoomWorth += WorthOf(element, _room[element]);
        }
    }
}
