using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Prometheus;

namespace VcQueue.Worker;

/// <summary>The probes and the metrics. They answer whatever the journal and the broker are doing.</summary>
internal sealed class MonitoringRoutes(WorkerOptions options, Pipeline pipeline, WorkerStatus status, WorkerMetrics metrics)
{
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
        try
        {
            await pipeline.Replica.ReadAsync(
                engine =>
                {
                    metrics.Engine.Refresh(engine);
                    return engine.Sequence;
                },
                token);
        }
        catch (UnavailableException)
        {
            // The last figures stand. They were committed, and the gauges below say what is wrong.
        }

        metrics.Active.Set(status.Role == Role.Active ? 1 : 0);
        metrics.Ready.Set(status.Problem is null ? 1 : 0);
        metrics.JournalUp.Set(status.JournalProblem is null ? 1 : 0);
        if (options.Broker is not null)
        {
            metrics.BrokerUp.Set(status.BrokerProblem is null ? 1 : 0);
            metrics.Unpublished.Set(pipeline.Leadership.Unpublished);
        }
    }
}
