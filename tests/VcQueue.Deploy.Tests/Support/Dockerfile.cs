using System.Text.Json;

namespace VcQueue.Deploy.Tests;

/// <summary>What the Dockerfile says, so that tests can do the same without a container engine.</summary>
internal static class Dockerfile
{
    private static readonly ILookup<string, string> Instructions = Repository.Read("Dockerfile")
        .Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Select(line => line.Split(' ', 2))
        .ToLookup(words => words[0], words => words[^1]);

    public static string Publish => Instructions["RUN"].Single(command => command.StartsWith("dotnet ", StringComparison.Ordinal));

    public static string WorkingDirectory => Instructions["WORKDIR"].Last();

    public static string User => Instructions["USER"].Single();

    public static string Port => Instructions["EXPOSE"].Single();

    public static string[] EntryPoint => JsonSerializer.Deserialize<string[]>(Instructions["ENTRYPOINT"].Single())!;

    public static string[] DefaultArguments => JsonSerializer.Deserialize<string[]>(Instructions["CMD"].Single())!;

    /// <summary>The worker's variables.</summary>
    public static Dictionary<string, string> Settings() => Instructions["ENV"]
        .Where(variable => variable.StartsWith("VCQUEUE_", StringComparison.Ordinal))
        .Select(variable => variable.Split('=', 2))
        .ToDictionary(pair => pair[0], pair => pair[1]);
}
