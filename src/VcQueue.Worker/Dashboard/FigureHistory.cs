using System.Text.Json;
using VcQueue.Core;

namespace VcQueue.Worker;

/// <summary>
/// The charted figures over the last day, in memory. They are sampled whether or not a page is open, so that one opens
/// with its charts filled.
/// </summary>
internal sealed class FigureHistory(Replica replica, TimeProvider time)
{
    private const int PointsInSpan = 300;
    private const string Violation = "violation";

    private readonly Lock _gate = new();
    private readonly Track[] _tracks = [new(300), new(3600), new(86_400)];
    private readonly double _startedAt = replica.Now;
    private (long Sequence, EngineMetrics Figures)? _latest;

    /// <summary>Samples once a second until it is cancelled.</summary>
    public async Task RunAsync(CancellationToken token)
    {
        while (!token.IsCancellationRequested)
        {
            await Task.Delay(TimeSpan.FromSeconds(1), time, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            try
            {
                Add(await replica.ReadAsync(Measure, token));
            }
            catch (Exception fault) when (fault is UnavailableException or OperationCanceledException)
            {
                // The charts show a gap.
            }
        }
    }

    /// <summary>Writes the finest track that covers a span of seconds, or as much of it as the worker has lived.</summary>
    public void Write(Utf8JsonWriter json, int span)
    {
        var track = _tracks.FirstOrDefault(track => track.Span >= Math.Min(span, replica.Now - _startedAt)) ?? _tracks[^1];
        Point[] points;
        lock (_gate)
        {
            points = [.. track.Points];
        }

        json.WriteStartObject();
        json.WriteNumber("now", replica.Now);
        json.WriteNumber("step", track.Step);
        WriteColumn("time", point => point.Time);
        json.WriteStartObject("columns");
        foreach (var name in points.SelectMany(point => point.Figures.Keys).Distinct())
        {
            WriteColumn(name, point => point.Figures.GetValueOrDefault(name));
        }

        json.WriteEndObject();
        json.WriteEndObject();

        void WriteColumn(string name, Func<Point, double> valueOf)
        {
            json.WriteStartArray(name);
            Array.ForEach(points, point => json.WriteNumberValue(valueOf(point)));
            json.WriteEndArray();
        }
    }

    // An idle substrate costs no pass over its elements.
    private EngineMetrics Measure(Engine engine)
    {
        if (_latest?.Sequence != engine.Sequence)
        {
            _latest = (engine.Sequence, engine.Measure());
        }

        return _latest.Value.Figures;
    }

    private void Add(EngineMetrics figures)
    {
        var point = new Point(Math.Round(replica.Now, 1), new()
        {
            ["compute"] = ShareOf(figures.Nodes),
            ["bandwidth"] = ShareOf(figures.Links),
            ["acceptanceRatio"] = figures.AcceptanceRatio,
            ["profit"] = figures.Tally.Profit,
            ["primalCost"] = figures.PrimalCost,
            [Violation] = figures.Violation,
        });
        foreach (var (name, use) in Frame.ResourcesShown(figures))
        {
            point.Figures[$"resource:{name}"] = ShareOf(use);
        }

        lock (_gate)
        {
            Array.ForEach(_tracks, track => track.Add(point));
        }

        static double ShareOf(ResourceUse use) => Math.Round(use.Load / Math.Max(1, use.Capacity), 4);
    }

    private readonly record struct Point(double Time, Dictionary<string, double> Figures);

    /// <summary>The last sample of each step, with the step's worst violation, which an operator must not miss.</summary>
    private sealed record Track(int Span)
    {
        public int Step => Span / PointsInSpan;

        public List<Point> Points { get; } = [];

        public void Add(Point point)
        {
            if (Points is [.., var last] && Math.Floor(last.Time / Step) >= Math.Floor(point.Time / Step))
            {
                var worst = Math.Max(last.Figures[Violation], point.Figures[Violation]);
                Points[^1] = new Point(Math.Max(last.Time, point.Time), new(point.Figures) { [Violation] = worst });
                return;
            }

            Points.RemoveAll(old => old.Time < point.Time - Span);
            Points.Add(point);
        }
    }
}
