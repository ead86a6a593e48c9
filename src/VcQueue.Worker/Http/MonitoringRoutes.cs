using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Prometheus;

namespace VcQueue.Worker;

/// <summary>The probes and the metrics. They answer whatever the journal and the broker are doing.</summary>
internal sealed class MonitoringRoutes(WorkerOptions options, Pipeline pipeline, WorkerStatus status, WorkerMetrics metrics)
{
    private readonly EngineSampler _sampler = new(pipeline.Replica, options);
    private readonly Lock _gate = new();
    private EngineFigures? _shown;

    public void Map(IEndpointRouteBuilder routes)
    {
        string[] methods = [HttpMethods.Get, HttpMethods.Head];
        routes.MapMethods("/health/live", methods, context => WriteHealthAsync(context, problem: null));
        routes.MapMethods("/health/ready", methods, context => WriteHealthAsync(context, status.Problem));
        metrics.Registry.AddBeforeCollectCallback(RefreshAsync);
        routes.MapMetrics(settings => settings.Registry = metrics.Registry);
    }

    private async Task WriteHealthAsync(HttpContext context, string? problem)
    {
        context.Response.StatusCode = problem is null ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        await using var json = JsonResponse.Start(context);
        json.WriteStartObject();
        json.WriteString("status", problem is null ? "ok" : "unavailable");
        json.WriteString("role", status.RoleName);
        if (problem is not null)
        {
            json.WriteString("detail", problem);
        }

        json.WriteEndObject();
    }

    private async Task RefreshAsync(CancellationToken token)
    {
        var figures = await _sampler.SampleAsync().WaitAsync(token);
        lock (_gate)
        {
            if (figures is not null && figures != _shown)
            {
                metrics.Engine.Show(_shown = figures);
            }

            metrics.Show(status, pipeline.Leadership.Unpublished);
        }
    }
}
