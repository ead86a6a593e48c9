using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>An accepted request and its place.</summary>
internal sealed record Booking(OfflineRequest Request, Embedding Embedding, Footprint Footprint);

/// <summary>A solution of an offline problem.</summary>
internal sealed record Schedule(IReadOnlyList<Booking> Bookings)
{
    public double Profit { get; } = Bookings.Sum(booking => booking.Request.Benefit);

    /// <summary>Walks every path and sums every load anew, trusting nothing that the search kept.</summary>
    /// <exception cref="InvalidDataException">The schedule is not feasible.</exception>
    public void Verify(Topology topology)
    {
        Require(Bookings.DistinctBy(booking => booking.Request.Id).Count() == Bookings.Count, "a request is booked twice");
        var load = new long[topology.ElementCount];
        var changes = Bookings
            .SelectMany(booking => new[] { (At: booking.Request.From, Sign: 1, booking), (At: booking.Request.Until, Sign: -1, booking) })
            .OrderBy(change => (change.At, change.Sign));
        foreach (var (_, sign, booking) in changes)
        {
            foreach (var (element, amount) in LoadsOf(topology, booking))
            {
                load[element] += sign * amount;
                Require(load[element] <= topology.CapacityOf(element), $"'{topology.IdOf(element)}' is over its capacity");
            }
        }
    }

    private static IEnumerable<(int Element, long Load)> LoadsOf(Topology topology, Booking booking)
    {
        var (request, embedding, _) = booking;
        Require(embedding.Placements.Sum(placement => placement.Vms) == request.Shape.Vms, $"'{request.Id}' has the wrong number of VMs");
        foreach (var placement in embedding.Placements)
        {
            var at = topology.FindNode(placement.Node)!.Value;
            yield return (at, placement.Vms * request.Shape.Compute);
            foreach (var link in placement.Path.Select(id => topology.FindLink(id)!.Value))
            {
                var (source, target) = topology.EndsOf(link);
                Require(at == source || at == target, $"a path of '{request.Id}' is broken");
                at = at == source ? target : source;
                yield return (link, placement.Vms * request.Shape.Bandwidth);
            }

            Require(topology.IdOf(at) == embedding.Switch, $"a path of '{request.Id}' does not end at its switch");
        }
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidDataException($"The offline solution is not feasible: {otherwise}. This is a bug in vcqueue-lab.");
        }
    }
}
