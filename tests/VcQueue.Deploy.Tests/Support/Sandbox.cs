using System.Net;
using VcQueue.Testing;

namespace VcQueue.Deploy.Tests;

/// <summary>
/// A container's settings, run as a plain process. Its absolute paths move under a directory, and its port to a free one on loopback.
/// </summary>
internal sealed class Sandbox : IAsyncDisposable
{
    private readonly TempDirectory _root = new();
    private readonly List<ChildProcess> _started = [];

    public Sandbox()
    {
        Http = Api.Connect(Port);
        Array.ForEach([Dockerfile.WorkingDirectory, "/tmp", "/home/app"], path => Directory.CreateDirectory(PathOf(path)));
    }

    public int Port { get; } = Ports.Free();

    public HttpClient Http { get; }

    /// <summary>The image's variables, to which a test adds the container's.</summary>
    public Dictionary<string, string> Settings { get; } = Dockerfile.Settings();

    /// <summary>The command that stands for the image's entry point.</summary>
    public string[] EntryPoint { get; init; } = [VcQueueCli.Host, VcQueueCli.Path];

    public string PathOf(string path) => _root.Path + path;

    /// <summary>Every file, by its path in the container.</summary>
    public IEnumerable<string> Files() =>
        Directory.EnumerateFiles(_root.Path, "*", SearchOption.AllDirectories).Select(path => path[_root.Path.Length..]);

    public void Write(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(path))!);
        File.WriteAllText(PathOf(path), text);
    }

    public ChildProcess Start(IEnumerable<string> arguments)
    {
        Assert.Equal($"http://+:{Dockerfile.Port}", Settings["VCQUEUE_URLS"]);
        var environment = Settings.ToDictionary(pair => pair.Key, pair => pair.Value.StartsWith('/') ? PathOf(pair.Value) : pair.Value);
        environment["VCQUEUE_URLS"] = $"http://127.0.0.1:{Port}";
        environment["HOME"] = PathOf("/home/app");
        environment["TMPDIR"] = PathOf("/tmp");
        environment["DOTNET_ROOT"] = Dotnet.Root;
        var directory = PathOf(Dockerfile.WorkingDirectory);
        _started.Add(ChildProcess.Start(EntryPoint[0], [.. EntryPoint[1..], .. arguments], environment, directory));
        return _started[^1];
    }

    /// <summary>Starts a worker, and waits until a probe passes.</summary>
    public async Task<ChildProcess> ServeAsync(IEnumerable<string> arguments, string probe = "/health/ready")
    {
        var worker = Start(arguments);
        await worker.WaitUntilAsync(async () => await Http.StatusOfAsync(probe) == HttpStatusCode.OK, $"{probe} to pass");
        return worker;
    }

    public Task WaitForRoleAsync(string role) =>
        Wait.UntilAsync(async () => (await Http.GetJsonAsync("/health/live")).Text("role") == role, $"the role '{role}'");

    public async ValueTask DisposeAsync()
    {
        foreach (var process in _started)
        {
            await process.DisposeAsync();
        }

        Http.Dispose();
        _root.Dispose();
    }
}
