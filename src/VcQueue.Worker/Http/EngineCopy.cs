using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>A copy of part of the engine. Decisions wait only while it is taken, and at most once for each sequence.</summary>
internal sealed class EngineCopy<T>(Replica replica, Func<Engine, T> copy)
    where T : class
{
    private (long Sequence, T? Value) _last;

    // Readers take turns, so the field needs no lock of its own.
    public Task<T> GetAsync(CancellationToken token) => replica.ReadAsync(
        engine => _last.Value is { } value && _last.Sequence == engine.Sequence ? value : (_last = (engine.Sequence, copy(engine))).Value!,
        token);
}
