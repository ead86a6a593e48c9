using System.Diagnostics;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using VcQueue.Contracts;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>
/// One span for each command, from its arrival until its answer is stored. With no exporter there are no spans, and no cost.
/// </summary>
internal static class Tracing
{
    private static readonly ActivitySource Source = new("VcQueue");

    /// <summary>Starts to export, if an option or one of OpenTelemetry's own variables says where to.</summary>
    public static TracerProvider? Export(WorkerOptions options)
    {
        string[] variables = ["OTEL_EXPORTER_OTLP_ENDPOINT", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"];
        if (options.OtlpEndpoint is null && variables.All(name => string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name))))
        {
            return null;
        }

        var resource = ResourceBuilder.CreateEmpty()
            .AddService("vcqueue")
            .AddAttributes([new("vcqueue.substrate", options.Substrate)])
            .AddTelemetrySdk()
            .AddEnvironmentVariableDetector();
        return Sdk.CreateTracerProviderBuilder()
            .SetResourceBuilder(resource)
            .AddSource(Source.Name)
            .AddOtlpExporter(exporter =>
            {
                if (options.OtlpEndpoint is { } endpoint)
                {
                    exporter.Protocol = OtlpExportProtocol.HttpProtobuf;
                    exporter.Endpoint = endpoint.AbsolutePath == "/" ? new Uri(endpoint, "v1/traces") : endpoint;
                }
            })
            .Build();
    }

    public static Activity? Start(Command command, TraceParent? caller)
    {
        if (!Source.HasListeners())
        {
            return null;
        }

        // The span ends on another thread, so it neither takes this thread's span for its parent nor stays behind as it.
        var ambient = Activity.Current;
        Activity.Current = null;
        var span = Source.StartActivity($"vcqueue {command.Type}", ActivityKind.Consumer, caller?.ToContext() ?? default);
        Activity.Current = ambient;
        return span?.SetTag("vcqueue.request_id", (command as ClusterDemand)?.RequestId ?? (command as ReleaseCluster)?.RequestId)
            .SetTag("vcqueue.command_id", (command as SubstrateCommand)?.CommandId);
    }

    public static void Stop(Activity? span, RecordedEvent answer) =>
        span?.SetTag("vcqueue.event", answer.Type).SetTag("vcqueue.sequence", answer.Sequence == 0 ? null : answer.Sequence).Stop();

    public static void Fail(Activity? span, string reason) => span?.SetStatus(ActivityStatusCode.Error, reason).Stop();
}
