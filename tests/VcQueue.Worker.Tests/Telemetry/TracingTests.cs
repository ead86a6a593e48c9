using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using RabbitMQ.Client;

namespace VcQueue.Worker.Tests;

[Collection(Servers.Name)]
public sealed class TracingTests(Servers servers)
{
    [Fact]
    public async Task TraceParent_WithNoExporter_ReachesTheEventAsItCame()
    {
        var setup = new Setup { Broker = servers.Address };
        await using var client = await AmqpClient.ConnectAsync(servers.Broker, setup.Substrate);
        await using var worker = await TestWorker.StartAsync(setup);
        var events = await client.SubscribeAsync();

        await client.SendAsync(Samples.Request("amqp"), Traced(Samples.TraceParent));
        await client.SendAsync(
            $$"""{"specversion":"1.0","traceparent":"{{Samples.TraceParent}}","data":{{Samples.Json(Samples.Request("cloud"))}}}""");
        await client.SendAsync(Samples.Request("garbled"), Traced("00-not-a-trace"));
        await events.WaitForAsync(3);
        await worker.PostAsync(Samples.Json(Samples.Request("http")), ("traceparent", Samples.TraceParent), ("tracestate", "a=b"));

        var received = await events.WaitForAsync(4);
        Assert.Equal(
            [Samples.TraceParent, Samples.TraceParent, null, Samples.TraceParent], received.Select(each => each.Header("traceparent")));
        Assert.Equal("a=b", received[3].Header("tracestate"));
    }

    [Fact]
    public async Task Span_WithACollector_IsExportedAsTheCallersChildAndTheEventsParent()
    {
        var exports = new ConcurrentQueue<byte[]>();
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        await using var collector = builder.Build();
        collector.Run(async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            exports.Enqueue(context.Request.Path == "/v1/traces" ? body.ToArray() : []);
        });
        await collector.StartAsync();
        using var directory = new TempDirectory();
        var substrate = Servers.NewSubstrate();
        await using var client = await AmqpClient.ConnectAsync(servers.Broker, substrate);
        var events = await client.SubscribeAsync();
        await using var worker = WorkerProcess.Start(
            ["serve", "--broker", servers.Broker.Url, "--substrate", substrate, "--otlp-endpoint", collector.Urls.Single()],
            directory: directory.Path);

        await client.SendAsync(Samples.Request("a"), Traced(Samples.TraceParent));
        var carried = (await events.WaitForAsync(1))[0].Header("traceparent")!.Split('-');
        Assert.Equal(0, await worker.Process.TerminateAsync());

        var callersSpan = Samples.TraceParent.Split('-')[2];
        Assert.Equal(Samples.TraceId, carried[1]);
        Assert.NotEqual(callersSpan, carried[2]);
        var exported = Convert.ToHexStringLower(Assert.Single(exports));
        Assert.All([Samples.TraceId, callersSpan, carried[2]], id => Assert.Contains(id, exported));
    }

    [Theory]
    [InlineData("ENDPOINT=http://c:4318", "HttpProtobuf http://c:4318/v1/traces")]
    [InlineData("ENDPOINT=https://c/otlp/", "HttpProtobuf https://c/otlp/v1/traces")]
    [InlineData("ENDPOINT=http://c:4318 TRACES_ENDPOINT=http://d:1/in", "HttpProtobuf http://d:1/in")]
    [InlineData("ENDPOINT=http://c:4317", "Grpc http://c:4317/")]
    [InlineData("ENDPOINT=http://c:9 PROTOCOL=grpc", "Grpc http://c:9/")]
    public void Variables_OfOpenTelemetry_MeanHttpUnlessTheyPointToGrpc(string variables, string expected)
    {
        var values = variables.Split(' ').Select(pair => pair.Split('='))
            .ToDictionary(pair => $"OTEL_EXPORTER_OTLP_{pair[0]}", pair => pair[1]);

        var exporter = Tracing.ExporterOptions(null, values.GetValueOrDefault)!;

        Assert.Equal(expected, $"{exporter.Protocol} {exporter.Endpoint}");
    }

    [Fact]
    public async Task Export_ThatFails_IsLogged()
    {
        using var directory = new TempDirectory();
        using var collector = new DeadPort();
        await using var worker = WorkerProcess.Start(
            ["serve", "--topology", "fat-tree:4"],
            new Dictionary<string, string>
            {
                ["OTEL_EXPORTER_OTLP_ENDPOINT"] = $"http://{collector.Address}",
                ["OTEL_BSP_SCHEDULE_DELAY"] = "50",
            },
            directory.Path);
        await worker.WaitUntilReadyAsync();

        await worker.Http.PostAsync("/v1/commands", new StringContent(Samples.Json(Samples.Request("a"))));

        await worker.Process.WaitForOutputAsync($"cannot be exported to http://{collector.Address}/v1/traces by HttpProtobuf");
    }

    private static BasicProperties Traced(string traceParent) =>
        new() { Headers = new Dictionary<string, object?> { ["traceparent"] = traceParent } };
}
