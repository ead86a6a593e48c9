namespace VcQueue.Lab;

/// <summary>The searches pass over requests that pay little for their size. At the end, room that is left is free for those too.</summary>
internal static class TopUp
{
    /// <summary>The schedule and whatever else fits, best paying first. For requests that never depart.</summary>
    public static Schedule Of(Schedule schedule, OfflineProblem problem, Tariff tariff, Deadline deadline)
    {
        var packer = new ElementPacker(problem.Topology, tariff);
        List<Booking> bookings = [.. schedule.Bookings];
        bookings.ForEach(packer.Add);
        var waiting = problem.Requests.Except(schedule.Bookings.Select(booking => booking.Request))
            .Where(request => request.Benefit > 0).OrderByDescending(request => request.Benefit);
        foreach (var request in waiting.TakeWhile(_ => !deadline.HasPassed))
        {
            if (packer.Find(request, double.PositiveInfinity).Booking is { } booking)
            {
                packer.Add(booking);
                bookings.Add(booking);
            }
        }

        return new Schedule(bookings);
    }
}
