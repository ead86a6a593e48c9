namespace VcQueue.Lab;

/// <summary>What the searches for a schedule share. All stop at the deadline, or as soon as one of them earns enough.</summary>
internal sealed class SearchGoal(double enough, Deadline deadline)
{
    private readonly Lock _gate = new();
    private double _best;

    public double Best => Volatile.Read(ref _best);

    public bool IsOver => Best >= enough || deadline.HasPassed;

    public void Found(double profit)
    {
        lock (_gate)
        {
            _best = Math.Max(_best, profit);
        }
    }

    /// <summary>Falls from 1 to <paramref name="end"/>, which it reaches with the last step or the deadline, whichever is first.</summary>
    public double Cooling(double end, double shareOfSteps) => Math.Pow(end, Math.Max(shareOfSteps, deadline.Progress));
}
