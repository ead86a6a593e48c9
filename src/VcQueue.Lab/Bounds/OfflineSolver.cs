namespace VcQueue.Lab;

/// <summary>The best offline profit lies between the schedule's profit and the upper bound.</summary>
/// <param name="RelaxationSolved">Whether the upper bound is the least that the method can give.</param>
internal sealed record OfflineResult(double UpperBound, bool RelaxationSolved, Schedule Schedule)
{
    /// <summary>The share of the upper bound that the schedule falls short by.</summary>
    public double Gap => UpperBound > 0 ? 1 - (Schedule.Profit / UpperBound) : 0;
}

/// <summary>Closes in on the best offline profit from both sides.</summary>
internal sealed class OfflineSolver(OfflineProblem problem)
{
    private readonly Lock _gate = new();

    /// <summary>The least upper bound so far. Safe to read from another thread, as is <see cref="Achievable"/>.</summary>
    public double UpperBound { get; private set; } = problem.TotalBenefit;

    public double Achievable { get; private set; }

    /// <param name="gap">The search ends once the gap is this small. With 1, only the upper bound is sought.</param>
    /// <param name="searches">How many searches for a schedule run side by side.</param>
    public OfflineResult Solve(double gap, Deadline deadline, int searches)
    {
        var bound = new BoundSolver(problem.Topology)
            .Solve(problem, deadline.Share(gap < 1 ? 0.6 : 1), value => UpperBound = Math.Min(UpperBound, value));
        var (enough, rest) = (UpperBound * (1 - gap), deadline.Share(1));
        var schedule = gap >= 1 ? new Schedule([])
            : problem.HasDepartures ? Sweep.Run(problem, bound.Network.Tariff, enough, rest, Improved)
            : Enumerable.Range(1, searches).AsParallel().AsOrdered().WithDegreeOfParallelism(searches)
                .Select(seed => new Annealing(problem, bound, seed).Run(enough, rest, Improved))
                .AsSequential().MaxBy(found => found.Profit)!;
        schedule.Verify(problem.Topology);

        // The same benefits summed in another order can differ in the last digit.
        return new OfflineResult(Math.Max(UpperBound, Math.Min(schedule.Profit, UpperBound * (1 + 1e-9))), bound.Solved, schedule);
    }

    private void Improved(double profit)
    {
        lock (_gate)
        {
            Achievable = Math.Max(Achievable, profit);
        }
    }
}
