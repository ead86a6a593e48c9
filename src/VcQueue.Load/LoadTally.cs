using System.Diagnostics;
using HdrHistogram;

namespace VcQueue.Worker;

/// <summary>Counts a load's commands and answers, in constant memory. Any thread may call it.</summary>
internal sealed class LoadTally
{
    private const long LongestMicroseconds = 24L * 3600 * 1_000_000;

    private readonly Lock _gate = new();
    private readonly LongHistogram _microseconds = new(LongestMicroseconds, numberOfSignificantValueDigits: 3);
    private readonly SortedDictionary<string, long> _answers = new(StringComparer.Ordinal);
    private long _sent;
    private long _firstSentAt;
    private long _lastAnsweredAt;

    /// <returns>The time to give to <see cref="Answered"/>.</returns>
    public long Sending()
    {
        lock (_gate)
        {
            var now = Stopwatch.GetTimestamp();
            _firstSentAt = _sent++ == 0 ? now : _firstSentAt;
            return now;
        }
    }

    public void Answered(string type, long sentAt)
    {
        lock (_gate)
        {
            _lastAnsweredAt = Stopwatch.GetTimestamp();
            _microseconds.RecordValue(
                Math.Min(LongestMicroseconds, (long)Stopwatch.GetElapsedTime(sentAt, _lastAnsweredAt).TotalMicroseconds));
            _answers[type] = _answers.GetValueOrDefault(type) + 1;
        }
    }

    public LoadReport Report()
    {
        lock (_gate)
        {
            var (answered, answers) = (_microseconds.TotalCount, new SortedDictionary<string, long>(_answers, StringComparer.Ordinal));
            if (answered == 0)
            {
                return new LoadReport(_sent, 0, 0, 0, answers, null);
            }

            var seconds = Stopwatch.GetElapsedTime(_firstSentAt, _lastAnsweredAt).TotalSeconds;
            var latency = new Latency(Percentile(50), Percentile(90), Percentile(99), _microseconds.GetMaxValue() / 1000.0);
            return new LoadReport(_sent, answered, Math.Round(seconds, 3), Math.Round(answered / seconds, 1), answers, latency);
        }
    }

    private double Percentile(double percent) => _microseconds.GetValueAtPercentile(percent) / 1000.0;
}
