namespace VcQueue.Cli;

/// <summary>Shows the progress of long work until it is disposed: twice a second on a terminal, every ten seconds in a log.</summary>
internal sealed class ProgressLine : IDisposable
{
    private readonly Lock _gate = new();
    private readonly Timer _timer;
    private string? _shown;
    private bool _ended;

    /// <param name="status">Called on another thread. An answer that is null or unchanged is not shown.</param>
    public ProgressLine(Func<string?> status)
    {
        var period = TimeSpan.FromSeconds(Console.IsErrorRedirected ? 10 : 0.5);
        _timer = new Timer(_ => Show(status()), null, period, period);
    }

    public void Dispose()
    {
        _timer.Dispose();
        lock (_gate)
        {
            _ended = true;
            if (_shown is not null)
            {
                StandardError.ClearProgress();
            }
        }
    }

    private void Show(string? status)
    {
        lock (_gate)
        {
            if (!_ended && status is not null && status != _shown)
            {
                StandardError.ShowProgress(_shown = status);
            }
        }
    }
}
