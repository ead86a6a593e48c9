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
    private const double ShareForBound = 0.6;
    private const double ShareForSearch = 0.98;

    private SearchGoal? _goal;

    /// <summary>The least upper bound so far. Safe to read from another thread, as is <see cref="Achievable"/>.</summary>
    public double UpperBound { get; private set; } = problem.TotalBenefit;

    public double Achievable => _goal?.Best ?? 0;

    /// <param name="gap">The search ends once the gap is this small. With 1, only the upper bound is sought.</param>
    /// <param name="searches">How many searches for a schedule run side by side. They are of two kinds, so at least 2.</param>
    public OfflineResult Solve(double gap, Deadline deadline, int searches)
    {
        var share = gap < 1 && problem.Unmodelled.Count == 0 ? ShareForBound : 1;
        var bound = new BoundSolver(problem.Topology)
            .Solve(problem, deadline.Share(share), value => UpperBound = Math.Min(UpperBound, value));
        _goal = new SearchGoal(UpperBound * (1 - gap), deadline.Share(ShareForSearch));
        var schedule = _goal.IsOver || problem.Unmodelled.Count > 0 ? new Schedule([])
            : problem.HasDepartures ? Sweep.Run(problem, bound.Network.Tariff, _goal)
            : TopUp.Of(Search(bound, _goal, searches), problem, bound.Network.Tariff, deadline);
        schedule.Verify(problem.Topology);

        // The same benefits summed in another order can differ in the last digit.
        return new OfflineResult(Math.Max(UpperBound, Math.Min(schedule.Profit, UpperBound * (1 + 1e-9))), bound.Solved, schedule);
    }

    private Schedule Search(Relaxations bound, SearchGoal goal, int searches) => Enumerable.Range(0, searches)
        .Select(seed => Task.Factory.StartNew(
            () => seed % 2 == 0 ? new RuinAndRecreate(problem, bound, seed).Run(goal) : new Reshaping(problem, bound, seed).Run(goal),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default))
        .ToList().Select(search => search.GetAwaiter().GetResult()).MaxBy(found => found.Profit)!;
}
