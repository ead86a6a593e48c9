using Docker.DotNet.Models;
using DotNet.Testcontainers.Containers;

namespace VcQueue.Testing;

internal static class DockerEngine
{
    private static readonly Lazy<Task<bool>> Runs = new(ProbeAsync);

    /// <summary>Whether servers come from containers: where an engine answers, unless VCQUEUE_TEST_SERVERS is <c>local</c>.</summary>
    public static Task<bool> IsUsedAsync() => Runs.Value;

    public static void BindToLoopback(CreateContainerParameters container)
    {
        foreach (var binding in container.HostConfig?.PortBindings?.Values.SelectMany(bindings => bindings) ?? [])
        {
            binding.HostIP = "127.0.0.1";
        }
    }

    // Testcontainers only stops gracefully. Its own stop afterwards lets it see that the container has gone.
    public static async Task KillAsync(IContainer container)
    {
        await using var kill = ChildProcess.Start("docker", ["kill", container.Id]);
        (await kill.CompleteAsync()).RequireSuccess();
        await container.StopAsync();
    }

    private static async Task<bool> ProbeAsync()
    {
        if (Environment.GetEnvironmentVariable("VCQUEUE_TEST_SERVERS") is { Length: > 0 } choice)
        {
            return choice != "local";
        }

        if (ChildProcess.FindOnPath("docker") is not { } docker)
        {
            return false;
        }

        await using var info = ChildProcess.Start(docker, ["info"]);
        return await info.WaitForExitAsync() == 0;
    }
}
