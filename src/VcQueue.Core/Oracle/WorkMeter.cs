namespace VcQueue.Core;

/// <summary>Counts the steps of one search, so that it can be given up at the same point on every machine.</summary>
internal sealed class WorkMeter(long limit)
{
    /// <summary>A step is one look at an arc or an offer. This many take a few seconds.</summary>
    public const long DefaultLimit = 300_000_000;

    public long Steps { get; private set; }

    public int FlowsSolved { get; set; }

    public bool IsSpent => Steps > limit;

    public void Reset() => (Steps, FlowsSolved) = (0, 0);

    public void Add(int steps) => Steps += steps;
}
