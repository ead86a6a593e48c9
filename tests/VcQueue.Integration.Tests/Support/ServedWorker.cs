namespace VcQueue.Integration.Tests;

/// <summary><c>vcqueue serve</c> with the settings of the <see cref="Story"/>, in a directory of its own.</summary>
internal sealed class ServedWorker : IAsyncDisposable
{
    private readonly TempDirectory _directory = new();
    private readonly WorkerProcess _worker;

    private ServedWorker(string[] options) => _worker = WorkerProcess.Start([.. Story.Settings, .. options], directory: _directory.Path);

    public HttpClient Http => _worker.Http;

    public static async Task<ServedWorker> StartAsync(params string[] options)
    {
        var served = new ServedWorker(options);
        await served._worker.WaitUntilReadyAsync();
        return served;
    }

    public async Task<JsonNode> GetAsync(string path) => JsonNode.Parse(await Http.GetStringAsync(path))!;

    public async Task<JsonNode> PostAsync(string command)
    {
        using var body = new StringContent(command);
        using var response = await Http.PostAsync("/v1/commands", body);
        return JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
    }

    public async ValueTask DisposeAsync()
    {
        await _worker.DisposeAsync();
        _directory.Dispose();
    }
}
