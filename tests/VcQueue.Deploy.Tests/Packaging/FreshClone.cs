using System.Runtime.InteropServices;
using VcQueue.Testing;

namespace VcQueue.Deploy.Tests;

/// <summary>A clone of the working tree, by a git URL and outside the checkout. It is compiled once, and packed once.</summary>
public sealed class FreshClone : IAsyncLifetime, IDisposable
{
    private readonly TempDirectory _directory = new();
    private Task? _packing;

    internal string Checkout => _directory.File("clone");

    internal string Feed => _directory.File("packages");

    public async Task InitializeAsync()
    {
        // A commit of its own holds what is not committed yet, so that the tests judge the files as they stand.
        var origin = _directory.File("origin.git");
        await GitAsync("init", "--bare", origin);
        string[] snapshot =
            [$"--git-dir={origin}", $"--work-tree={Repository.Root}", "-c", "user.name=test", "-c", "user.email=test@localhost"];
        await GitAsync([.. snapshot, "add", "--all"]);
        await GitAsync([.. snapshot, "commit", "--message", "Snapshot"]);
        await GitAsync("clone", new Uri(origin).AbsoluteUri, Checkout);
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _directory.Dispose();

    /// <summary>Fills <see cref="Feed"/>. The lab gets only this machine's native libraries, which saves time.</summary>
    internal Task PackAsync() =>
        _packing ??= Dotnet.RunAsync(Checkout, "pack", "--output", Feed, $"-p:NativeRuntimes={RuntimeInformation.RuntimeIdentifier}");

    /// <summary>Installs a tool from <see cref="Feed"/> alone, and returns its command.</summary>
    internal async Task<string> InstallAsync(string tool)
    {
        await PackAsync();
        await Dotnet.RunAsync(_directory.Path, "tool", "install", tool, "--source", Feed, "--tool-path", _directory.File("tools"));
        return Path.Combine(_directory.File("tools"), tool);
    }

    /// <summary>Runs the Dockerfile's build stage, while the clone holds only what .dockerignore lets in.</summary>
    internal async Task PublishAsync(string app)
    {
        var admitted = File.ReadLines(Path.Combine(Checkout, ".dockerignore")).Where(line => line.StartsWith('!'))
            .SelectMany(line => Directory.GetFileSystemEntries(Checkout, line[1..]));
        var hidden = Directory.GetFileSystemEntries(Checkout).Except(admitted).ToList();
        string Aside(string path) => _directory.File($"aside-{Path.GetFileName(path)}");
        hidden.ForEach(path => Directory.Move(path, Aside(path)));
        try
        {
            await Dotnet.RunAsync(Checkout, [.. Dockerfile.Publish.Split(' ').Skip(1).Select(word => word == "/app" ? app : word)]);
        }
        finally
        {
            hidden.ForEach(path => Directory.Move(Aside(path), path));
        }
    }

    // The user's own configuration could sign the commit, or run hooks.
    private static async Task GitAsync(params string[] arguments)
    {
        var environment = new Dictionary<string, string> { ["GIT_CONFIG_GLOBAL"] = "/dev/null" };
        (await Tool.TryAsync("git", arguments, environment: environment)).RequireSuccess();
    }
}
