using System.Diagnostics;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using VcQueue.Contracts;
using VcQueue.Journal;
using VcQueue.Workloads;

namespace VcQueue.Worker;

/// <summary>
/// One span for each command, from its arrival until its answer is stored. With no exporter there are no spans, and no cost.
/// </summary>
internal static partial class Tracing
{
    private static readonly ActivitySource Source = new("VcQueue");

    /// <summary>Starts to export, if an option or one of OpenTelemetry's own variables says where to.</summary>
    public static TracerProvider? Export(WorkerOptions options, ILogger logger)
    {
        if (ExporterOptions(options.OtlpEndpoint, Environment.GetEnvironmentVariable) is not { } exporter)
        {
            return null;
        }

        var resource = ResourceBuilder.CreateEmpty()
            .AddService("vcqueue")
            .AddAttributes([new("vcqueue.substrate", options.Substrate)])
            .AddTelemetrySdk()
            .AddEnvironmentVariableDetector();
        var batching = exporter.BatchExportProcessorOptions;
        return Sdk.CreateTracerProviderBuilder()
            .SetResourceBuilder(resource)
            .AddSource(Source.Name)
            .AddProcessor(new BatchActivityExportProcessor(
                new WatchedExporter(exporter, logger),
                batching.MaxQueueSize,
                batching.ScheduledDelayMilliseconds,
                batching.ExporterTimeoutMilliseconds,
                batching.MaxExportBatchSize))
            .Build();
    }

    /// <summary>
    /// Where traces go, or null. They go by HTTP, as OpenTelemetry's specification has it and unlike its .NET library, unless a
    /// variable asks for gRPC or names gRPC's own port.
    /// </summary>
    public static OtlpExporterOptions? ExporterOptions(Uri? option, Func<string, string?> variables)
    {
        const int GrpcPort = 4317;
        var (ofTraces, ofAll) = (Url("TRACES_ENDPOINT"), Url("ENDPOINT"));
        if ((option ?? ofTraces ?? ofAll) is not { } endpoint)
        {
            return null;
        }

        var isGrpc = option is null
            && ((Variable("TRACES_PROTOCOL") ?? Variable("PROTOCOL")) is { } protocol ? protocol == "grpc" : endpoint.Port == GrpcPort);
        var isBase = !isGrpc && (option is null ? ofTraces is null : endpoint.AbsolutePath == "/");
        var exporter = new OtlpExporterOptions
        {
            Protocol = isGrpc ? OtlpExportProtocol.Grpc : OtlpExportProtocol.HttpProtobuf,
            Endpoint = isBase ? new Uri($"{endpoint.AbsoluteUri.TrimEnd('/')}/v1/traces") : endpoint,
        };
        exporter.Headers = Variable("TRACES_HEADERS") ?? exporter.Headers;
        return exporter;

        string? Variable(string name) => variables($"OTEL_EXPORTER_OTLP_{name}")?.Trim() is { Length: > 0 } value ? value : null;

        Uri? Url(string name) => Variable(name) is not { } text ? null
            : Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https" ? url
            : throw new InputException($"OTEL_EXPORTER_OTLP_{name} must be an http:// or https:// URL.");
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
        var ids = MessageKinds.IdsOf(command);
        return span?.SetTag("vcqueue.request_id", ids.RequestId).SetTag("vcqueue.command_id", ids.CommandId);
    }

    public static void Stop(Activity? span, RecordedEvent answer) =>
        span?.SetTag("vcqueue.event", answer.Type).SetTag("vcqueue.sequence", answer.Sequence == 0 ? null : answer.Sequence).Stop();

    public static void Fail(Activity? span, string reason) => span?.SetStatus(ActivityStatusCode.Error, reason).Stop();

    [LoggerMessage(30, LogLevel.Warning, "Traces cannot be exported to {Endpoint} by {Protocol}, and are dropped.")]
    private static partial void LogExportFailed(ILogger logger, string endpoint, OtlpExportProtocol protocol);

    /// <summary>Logs when exports begin to fail, which OpenTelemetry keeps to itself.</summary>
    private sealed class WatchedExporter(OtlpExporterOptions options, ILogger logger) : OtlpTraceExporter(options)
    {
        private readonly string _endpoint =
            options.Endpoint.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);

        private readonly OtlpExportProtocol _protocol = options.Protocol;
        private ExportResult _last = ExportResult.Success;

        public override ExportResult Export(in OpenTelemetry.Batch<Activity> activityBatch)
        {
            var result = base.Export(activityBatch);
            if (result != _last && result == ExportResult.Failure)
            {
                LogExportFailed(logger, _endpoint, _protocol);
            }

            return _last = result;
        }
    }
}
