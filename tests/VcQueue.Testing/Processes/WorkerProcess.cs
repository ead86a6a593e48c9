using System.Net;

namespace VcQueue.Testing;

/// <summary><c>vcqueue serve</c> or <c>demo</c> as a process, on a loopback port of its own.</summary>
public sealed class WorkerProcess : IAsyncDisposable
{
    private WorkerProcess(Func<string[], ChildProcess> start)
    {
        var url = $"http://127.0.0.1:{Ports.Free()}";
        Http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(url), Timeout = Wait.Deadline };
        Process = start(["--urls", url]);
    }

    public ChildProcess Process { get; }

    /// <summary>A client whose base address is the worker's.</summary>
    public HttpClient Http { get; }

    /// <summary>Starts <c>vcqueue</c> with the arguments and <c>--urls</c>, and does not wait.</summary>
    public static WorkerProcess Start(
        IEnumerable<string> arguments, IReadOnlyDictionary<string, string>? environment = null, string? directory = null) =>
        new(urls => VcQueueCli.Start([.. arguments, .. urls], environment, directory));

    /// <summary>The same through a command that ends by executing its arguments, such as a shell that sets a limit.</summary>
    public static WorkerProcess StartThrough(string[] wrapper, IEnumerable<string> arguments) =>
        new(urls => ChildProcess.Start(wrapper[0], [.. wrapper[1..], VcQueueCli.Host, VcQueueCli.Path, .. arguments, .. urls]));

    /// <summary>The status of a GET, or null while nothing listens.</summary>
    public Task<HttpStatusCode?> StatusOfAsync(string path) => Http.StatusOfAsync(path);

    public Task WaitForStatusAsync(string path, HttpStatusCode status) =>
        Process.WaitUntilAsync(async () => await StatusOfAsync(path) == status, $"{path} to give {(int)status}");

    public Task WaitUntilLiveAsync() => WaitForStatusAsync("/health/live", HttpStatusCode.OK);

    public Task WaitUntilReadyAsync() => WaitForStatusAsync("/health/ready", HttpStatusCode.OK);

    public Task WaitUntilNotReadyAsync() => WaitForStatusAsync("/health/ready", HttpStatusCode.ServiceUnavailable);

    public async ValueTask DisposeAsync()
    {
        await Process.DisposeAsync();
        Http.Dispose();
    }
}
