using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// A substrate that is being filled. A place costs the worth of the room that it takes <i>and spoils</i>, by a relaxation's
/// prices, so the oracle finds the places where a cluster fits well.
/// </summary>
internal abstract class Packer(Topology topology)
{
    /// <summary>Room in one piece is worth this much more than the same room in scraps.</summary>
    protected const double BestFit = 0.1;

    private readonly long[] _room = [.. Enumerable.Range(0, topology.ElementCount).Select(topology.CapacityOf)];
    private readonly (long Room, double Price)[] _shown = new (long, double)[topology.ElementCount];
    private readonly EmbeddingOracle _oracle = new(topology);

    /// <summary>How the worth of the room left has changed since the substrate was empty.</summary>
    public double RoomWorth { get; private set; }

    public ReadOnlySpan<long> Room => _room;

    protected Topology Topology => topology;

    /// <summary>A good place for the request, if one costs less than the budget. Nothing is booked yet.</summary>
    public (OracleStatus Status, Booking? Booking) Find(OfflineRequest request, double budget)
    {
        PriceFor(request.Shape);
        var answer = _oracle.Cheapest(request.Shape, budget);
        return answer.Embedding is { } found
            ? (answer.Status, new Booking(request, found, Footprint.Of(topology, found, request.Shape.Compute)))
            : (answer.Status, null);
    }

    public void Add(Booking booking) => Shift(booking, -1);

    public void Remove(Booking booking) => Shift(booking, 1);

    /// <summary>Brings the room and price that the oracle sees on every element up to date for the shape.</summary>
    protected abstract void PriceFor(Shape shape);

    /// <summary>The part of the room's worth that depends on the element.</summary>
    protected abstract double WorthAt(int element);

    protected void Show(int element, long room, long size, double piecePrice)
    {
        var shown = room < size ? default : (Room: room, Price: Math.Max(0, piecePrice) / size);
        if (_shown[element] != shown)
        {
            _shown[element] = shown;
            _oracle.Set(element, shown.Room, shown.Price);
        }
    }

    private void Shift(Booking booking, int sign)
    {
        foreach (var (element, load) in booking.Footprint.Loads)
        {
            RoomWorth -= WorthAt(element);
            _room[element] += sign * load;
            RoomWorth += WorthAt(element);
        }
    }
}
