namespace VcQueue.Core;

/// <summary>Reads back, in order, the numbers that a policy saved.</summary>
internal sealed class SavedState(IReadOnlyList<double> numbers)
{
    private int _next;

    public double Next() => _next < numbers.Count && double.IsFinite(numbers[_next]) ? numbers[_next++] : throw Damaged();

    public long Whole() => (long)Next();

    public long[] Wholes(int count) => [.. Enumerable.Range(0, count).Select(_ => Whole())];

    /// <summary>A count of items that follow.</summary>
    public int Count(int most) => Whole() is >= 0 and var count && count <= most ? (int)count : throw Damaged();

    public void End()
    {
        if (_next != numbers.Count)
        {
            throw Damaged();
        }
    }

    private InvalidDataException Damaged() => new($"The snapshot's policy state is damaged at number {_next} of {numbers.Count}.");
}
