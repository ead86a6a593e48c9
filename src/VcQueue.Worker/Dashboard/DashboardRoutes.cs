using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace VcQueue.Worker;

/// <summary>The page, and the data that only it reads. These routes change with the page, and are no part of the API.</summary>
internal sealed class DashboardRoutes(WorkerOptions options, Replica replica, WorkerStatus status, FigureHistory history)
{
    private const int MostElements = 16;

    // However many pages are open, decisions pause for one pass over the elements in this time.
    private static readonly TimeSpan FrameLifetime = TimeSpan.FromMilliseconds(500);

    private volatile Frame? _frame;
    private volatile Wiring? _wiring;

    public void Map(IEndpointRouteBuilder routes)
    {
        PageFiles.Map(routes);
        routes.MapGet("/dashboard/frame", GetFrameAsync);
        routes.MapGet("/dashboard/wiring", GetWiringAsync);
        routes.MapGet("/dashboard/history", GetHistoryAsync);
        routes.MapGet("/dashboard/elements", GetElementsAsync);
    }

    private async Task GetFrameAsync(HttpContext context)
    {
        var frame = await LatestFrameAsync(context.RequestAborted);
        var wiring = WiringOf(frame);
        var stamp = FormattableString.Invariant($"{wiring.Version}-{frame.Figures.Sequence}");
        await using var json = JsonResponse.Start(context);
        json.WriteStartObject();
        json.WriteString("substrate", options.Substrate);
        json.WriteString("role", status.RoleName);
        json.WriteString("problem", status.Problem);
        json.WriteBoolean("hasBroker", options.Broker is not null);
        json.WriteString("wiring", wiring.Version);
        json.WriteString("stamp", stamp);
        frame.WriteOverview(json);
        await frame.Figures.WriteAsync(json, SubstrateDetail.Summary, context.RequestAborted);
        if (context.Request.Query["known"] != stamp)
        {
            frame.Levels.Write(json);
        }

        json.WriteEndObject();
    }

    private async Task GetWiringAsync(HttpContext context)
    {
        var wiring = WiringOf(await LatestFrameAsync(context.RequestAborted));
        await using var json = JsonResponse.Start(context);
        await wiring.WriteAsync(json, context.RequestAborted);
    }

    private async Task GetHistoryAsync(HttpContext context)
    {
        var span = Numbers(context, "span") is [var seconds] ? seconds : throw new BadHttpRequestException("Give one 'span', in seconds.");
        await using var json = JsonResponse.Start(context);
        history.Write(json, span);
    }

    private async Task GetElementsAsync(HttpContext context)
    {
        var asked = Numbers(context, "index").Take(MostElements);
        var states = await replica.ReadAsync(
            engine => asked.Where(index => index < engine.Graph.ElementCount).Select(index => ElementView.Of(engine, index)).ToArray(),
            context.RequestAborted);
        await using var json = JsonResponse.Start(context);
        json.WriteValue(states);
    }

    private Task<Frame> LatestFrameAsync(CancellationToken token) => replica.ReadAsync(
        engine => _frame is { } last
            && (last.Figures.Sequence == engine.Sequence || options.Time.GetElapsedTime(last.TakenAt) < FrameLifetime)
                ? last
                : _frame = new Frame(engine, options.Time.GetTimestamp()),
        token);

    private Wiring WiringOf(Frame frame) =>
        _wiring is { } last && last.Graph == frame.Graph
            ? last
            : _wiring = new Wiring(frame.Graph, frame.Fabric, replica.Journal.StartingTopology);

    private static int[] Numbers(HttpContext context, string name) =>
    [
        .. context.Request.Query[name].Select(text => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new BadHttpRequestException($"'{name}' must be a whole number.")),
    ];
}
