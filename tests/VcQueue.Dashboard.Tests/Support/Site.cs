using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using VcQueue.Worker;

namespace VcQueue.Dashboard.Tests;

/// <summary>A real worker in this process.</summary>
internal sealed class Site(WorkerHost host, TempDirectory directory) : IAsyncDisposable
{
    private bool _isStopped;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(host.Urls[0]) };

    public Uri Url => Http.BaseAddress!;

    /// <summary>Returns once the worker has left the role <c>starting</c>.</summary>
    public static async Task<Site> StartAsync(
        Topology? topology = null,
        Algorithm? algorithm = null,
        string? store = null,
        HttpOptions? http = null,
        TimeProvider? time = null,
        Routing routing = Routing.Path)
    {
        var directory = new TempDirectory();
        var options = new WorkerOptions
        {
            Topology = topology ?? TopologyGenerators.FatTree(4),
            Engine = new EngineOptions { Algorithm = algorithm ?? Algorithm.Greedy, Routing = routing },
            Store = store ?? directory.File("journal.db"),
            Http = http ?? new HttpOptions { Urls = ["http://127.0.0.1:0"] },
            Time = time ?? TimeProvider.System,
            LogLevel = LogLevel.None,
        };
        var site = new Site(await WorkerHost.StartAsync(options, CancellationToken.None), directory);
        await Wait.UntilAsync(async () => $"{(await site.GetAsync("/health/live")).GetProperty("role")}" != "starting", "the worker");
        return site;
    }

    public async Task SendAsync(params Command[] commands)
    {
        foreach (var command in commands)
        {
            await host.SubmitAsync(command, CancellationToken.None);
        }
    }

    public Task<JsonElement> GetAsync(string path) => Http.GetFromJsonAsync<JsonElement>(path);

    public async Task<SubstrateEvent[]> EventsAsync() =>
        [.. (await GetAsync("/v1/events")).EnumerateArray().Select(each => EventJson.Read(JsonSerializer.SerializeToUtf8Bytes(each)))];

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
