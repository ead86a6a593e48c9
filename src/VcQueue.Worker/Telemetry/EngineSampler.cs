using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>
/// Copies the engine's figures for scrapes. A copy takes a pass over the elements while decisions wait, and anyone may scrape. So
/// scrapes that overlap share one copy, and copying gets a hundredth of the time; past that, a scrape gets the last copy.
/// </summary>
internal sealed class EngineSampler(Replica replica, WorkerOptions options)
{
    private readonly TimeShare _share = new(options.Time, share: 0.01, burst: TimeSpan.FromMilliseconds(500));
    private readonly Lock _gate = new();
    private Task<EngineFigures?> _sampling = Task.FromResult<EngineFigures?>(null);

    /// <summary>Null until the journal has been read.</summary>
    public Task<EngineFigures?> SampleAsync()
    {
        lock (_gate)
        {
            return _sampling.IsCompleted && !_share.IsSpent
                ? _sampling = SampleAsync(_sampling.IsCompletedSuccessfully ? _sampling.Result : null)
                : _sampling;
        }
    }

    private async Task<EngineFigures?> SampleAsync(EngineFigures? last)
    {
        try
        {
            return await replica.ReadAsync(engine => last?.Sequence == engine.Sequence ? last : Copy(engine), CancellationToken.None);
        }
        catch (UnavailableException)
        {
            // The last figures stand. They were committed, and the worker's own gauges say what is wrong.
            return last;
        }
    }

    private EngineFigures Copy(Engine engine)
    {
        var started = options.Time.GetTimestamp();
        var figures = new EngineFigures(engine, options.ElementSeries);
        _share.Spend(options.Time.GetElapsedTime(started));
        return figures;
    }
}
