namespace VcQueue.Lab;

/// <summary>
/// Packs requests that depart. It goes through them in order of arrival, and takes each that pays some multiple of the
/// tariff over its stay. Several multiples are tried, down to none, which takes whatever fits.
/// </summary>
internal static class Sweep
{
    private static readonly double[] Multiples = [0.8, 0, 0.6, 1, 0.4, 0.9, 0.7, 0.5, 0.2, 1.2];

    public static Schedule Run(OfflineProblem problem, Tariff tariff, SearchGoal goal)
    {
        var best = new Schedule([]);
        foreach (var multiple in Multiples.TakeWhile(_ => !goal.IsOver))
        {
            if (Pass(problem, tariff, multiple, goal) is var schedule && schedule.Profit > best.Profit)
            {
                best = schedule;
                goal.Found(best.Profit);
            }
        }

        return best;
    }

    private static Schedule Pass(OfflineProblem problem, Tariff tariff, double multiple, SearchGoal goal)
    {
        var packer = new ElementPacker(problem.Topology, tariff);
        var live = new PriorityQueue<Booking, int>();
        List<Booking> bookings = [];
        foreach (var request in problem.Requests.Where(request => request.Benefit > 0).TakeWhile(_ => !goal.IsOver))
        {
            while (live.TryPeek(out _, out var until) && until <= request.From)
            {
                packer.Remove(live.Dequeue());
            }

            if (packer.Find(request, request.Benefit / (multiple * problem.StayOf(request))).Booking is { } booking)
            {
                packer.Add(booking);
                live.Enqueue(booking, request.Until);
                bookings.Add(booking);
            }
        }

        return new Schedule(bookings);
    }
}
