using Microsoft.Extensions.Logging;
using VcQueue.Workloads;

namespace VcQueue.Worker;

/// <summary>
/// What some small files say, read again when they change. It compares their text, since Kubernetes swaps a secret behind a
/// link that no file watcher sees. While they cannot be read, what they last said holds.
/// </summary>
internal sealed partial class WatchedFiles<T> : IDisposable
    where T : class
{
    private const long LargestFile = 16 << 20;

    private readonly string[] _paths;
    private readonly Func<string[], T> _parse;
    private readonly ILogger _logger;
    private readonly ITimer _timer;
    private readonly Lock _reading = new();
    private volatile T _value;
    private string[] _texts;
    private string? _problem;

    /// <param name="parse">Given each file's text. It throws an <see cref="InputException"/> if that is not valid.</param>
    public WatchedFiles(string[] paths, Func<string[], T> parse, TimeProvider time, ILogger logger)
    {
        (_paths, _parse, _logger) = (paths, parse, logger);
        _value = parse(_texts = Array.ConvertAll(paths, Read));
        _timer = time.CreateTimer(_ => Refresh(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
    }

    public T Value => _value;

    public void Dispose() => _timer.Dispose();

    private static string Read(string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            return reader.BaseStream is { CanSeek: true, Length: <= LargestFile }
                ? reader.ReadToEnd()
                : throw new InputException($"'{path}' must be a plain file of at most {LargestFile >> 20} MiB, which can be read again.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"'{path}' cannot be read: {fault.Message}");
        }
    }

    private void Refresh()
    {
        // A read that hangs must not gather a thread each second.
        if (!_reading.TryEnter())
        {
            return;
        }

        try
        {
            var texts = Array.ConvertAll(_paths, Read);
            if (!texts.SequenceEqual(_texts) || _problem is not null)
            {
                (_value, _texts, _problem) = (_parse(texts), texts, null);
                LogRead(_logger, _paths[0]);
            }
        }
        catch (InputException fault)
        {
            if (_problem != fault.Message)
            {
                LogKept(_logger, _problem = fault.Message);
            }
        }
        finally
        {
            _reading.Exit();
        }
    }

    [LoggerMessage(33, LogLevel.Information, "Read '{Path}' again.")]
    private static partial void LogRead(ILogger logger, string path);

    [LoggerMessage(31, LogLevel.Error, "{Problem} What was read before still holds.")]
    private static partial void LogKept(ILogger logger, string problem);
}
