using System.Runtime.InteropServices;
using VcQueue.Testing;

namespace VcQueue.Deploy.Tests;

/// <summary>The SDK that runs the tests.</summary>
internal static class Dotnet
{
    /// <summary>Where it is installed. A launcher looks only in the usual places unless it is told.</summary>
    public static string Root { get; } = Path.GetFullPath("../../..", RuntimeEnvironment.GetRuntimeDirectory());

    public static IReadOnlyDictionary<string, string> Environment { get; } = new Dictionary<string, string>
    {
        ["DOTNET_ROOT"] = Root,
        ["DOTNET_CLI_TELEMETRY_OPTOUT"] = "1",

        // A build node that stayed behind would hold the pipe that the test reads to its end.
        ["MSBUILDDISABLENODEREUSE"] = "1",

        // The analyzers have passed the same sources in the checkout's own build, and take half of its time.
        ["RunAnalyzers"] = "false",

        // Otherwise the commit is compiled in, and the image's build, which sees no .git, would compile everything again.
        ["EnableSourceControlManagerQueries"] = "false",
    };

    public static async Task<string> RunAsync(string directory, params string[] arguments) =>
        (await Tool.TryAsync(VcQueueCli.Host, arguments, directory, Environment)).RequireSuccess();
}
