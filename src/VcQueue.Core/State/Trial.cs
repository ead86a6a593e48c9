namespace VcQueue.Core;

/// <summary>Changes to an <see cref="Occupancy"/> that are tried, and then taken back to the last bit.</summary>
internal sealed class Trial(Occupancy occupancy) : IDisposable
{
    private readonly Stack<Action> _undo = [];

    // A lift or a new capacity changes which elements are squeezed, and its inverse does not change that back.
    private readonly HashSet<int> _squeezed = [.. occupancy.Ledger.Squeezed];

    public void Place(Footprint footprint)
    {
        occupancy.Place(footprint);
        _undo.Push(() => occupancy.Lift(footprint));
    }

    public void Lift(Footprint footprint)
    {
        occupancy.Lift(footprint);
        _undo.Push(() => occupancy.Place(footprint));
    }

    public void Follow(Conditions conditions)
    {
        var before = occupancy.Ledger.Conditions;
        occupancy.Follow(conditions);
        _undo.Push(() => occupancy.Follow(before));
    }

    public void Dispose()
    {
        while (_undo.TryPop(out var undo))
        {
            undo();
        }

        if (!_squeezed.SetEquals(occupancy.Ledger.Squeezed))
        {
            occupancy.Squeeze(_squeezed);
        }
    }
}
