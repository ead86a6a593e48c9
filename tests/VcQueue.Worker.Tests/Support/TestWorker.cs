using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using VcQueue.Core;

namespace VcQueue.Worker.Tests;

/// <summary>What a test may set of a worker. The rest is as users get it, on <c>fat-tree:4</c> and a free port.</summary>
internal sealed record Setup
{
    public string Substrate { get; init; } = Servers.NewSubstrate();

    public Algorithm Algorithm { get; init; } = Algorithm.Greedy;

    /// <summary>Null for a file that goes with the worker.</summary>
    public string? Store { get; init; }

    public BrokerAddress? Broker { get; init; }

    public string? Token { get; init; }

    public string? AccessFile { get; init; }

    public string[] AllowedHosts { get; init; } = [];

    public int ElementSeries { get; init; } = WorkerOptions.DefaultElementSeries;

    public TimeSpan IdRetention { get; init; } = ExactlyOnceEngine.DefaultRetention;

    public TimeProvider Time { get; init; } = TimeProvider.System;
}

/// <summary>A worker in this process.</summary>
internal sealed class TestWorker(WorkerHost host, TempDirectory directory) : IAsyncDisposable
{
    private bool _isStopped;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(host.Urls[0]) };

    public static async Task<TestWorker> StartAsync(Setup? setup = null, bool untilReady = true)
    {
        setup ??= new Setup();
        var directory = new TempDirectory();
        var options = new WorkerOptions
        {
            Topology = TopologyGenerators.FatTree(4),
            Engine = new EngineOptions { Algorithm = setup.Algorithm },
            Substrate = setup.Substrate,
            Store = setup.Store ?? directory.File("journal.db"),
            Broker = setup.Broker,
            Http = new HttpOptions { Urls = ["http://127.0.0.1:0"], Token = setup.Token, AllowedHosts = setup.AllowedHosts },
            AccessFile = setup.AccessFile,
            ElementSeries = setup.ElementSeries,
            IdRetention = setup.IdRetention,
            Time = setup.Time,
            LogLevel = LogLevel.None,
        };
        var worker = new TestWorker(await WorkerHost.StartAsync(options, CancellationToken.None), directory);
        if (untilReady)
        {
            await worker.WaitForHealthAsync("status", "ok");
        }

        return worker;
    }

    public Task WaitForHealthAsync(string field, string part) => Wait.UntilAsync(
        async () =>
        {
            if (host.Completion.IsFaulted)
            {
                await host.Completion;
            }

            var health = await (await Http.GetAsync("/health/ready")).Content.ReadFromJsonAsync<JsonElement>();
            return health.TryGetProperty(field, out var value) && value.GetString()!.Contains(part, StringComparison.Ordinal);
        },
        $"the worker's {field} to say '{part}'");

    public Task<HttpResponseMessage> PostAsync(string body, params (string Name, string Value)[] headers) =>
        SendAsync(HttpMethod.Post, "/v1/commands", body, headers);

    public async Task<HttpResponseMessage> SendAsync(
        HttpMethod method, string path, string? body, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(method, path) { Content = body is null ? null : new StringContent(body) };
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        return await Http.SendAsync(request);
    }

    public async Task<SubstrateEvent> SubmitAsync(Command command)
    {
        var response = await PostAsync(Samples.Json(command));
        Assert.True(response.StatusCode < HttpStatusCode.InternalServerError, await response.Content.ReadAsStringAsync());
        return EventJson.Read(await response.Content.ReadAsByteArrayAsync());
    }

    public Task<JsonElement> GetAsync(string path) => Http.GetFromJsonAsync<JsonElement>(path);

    public async Task<string[]> EventsAsync() => [.. (await GetAsync("/v1/events")).EnumerateArray().Select(each => each.GetRawText())];

    public Task<Scrape> ScrapeAsync() => Scrape.OfAsync(Http);

    public async ValueTask DisposeAsync()
    {
        if (!_isStopped)
        {
            _isStopped = true;
            await host.DisposeAsync();
            Http.Dispose();
            directory.Dispose();
        }
    }
}
