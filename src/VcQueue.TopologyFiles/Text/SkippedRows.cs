namespace VcQueue.Workloads;

/// <summary>Accounts for the rows that a reader leaves out, in one line for each reason.</summary>
internal sealed class SkippedRows(string file, Action<string> warn)
{
    private readonly OrderedDictionary<string, (long Count, long FirstLine)> _reasons = [];

    public long Count { get; private set; }

    /// <param name="line">The row's line.</param>
    /// <param name="reason">Completes "rows with …".</param>
    public void Add(long line, string reason)
    {
        Count++;
        _reasons[reason] = _reasons.TryGetValue(reason, out var known) ? (known.Count + 1, known.FirstLine) : (1, line);
    }

    public void Report()
    {
        foreach (var (reason, (count, line)) in _reasons)
        {
            warn($"{file}: Skipped {Words.Count(count, "row")} with {reason}, starting on line {line}.");
        }
    }
}
