using VcQueue.Testing;

namespace VcQueue.Deploy.Tests;

/// <summary>Runs the programs that an operator would.</summary>
internal static class Tool
{
    // A build from nothing, on a machine that runs other tests too.
    public static TimeSpan Deadline { get; } = TimeSpan.FromMinutes(10);

    public static string Find(string program) => Path.IsPathRooted(program)
        ? program
        : ChildProcess.FindOnPath(program) ?? throw new FileNotFoundException($"'{program}' is not on PATH. tests/run installs it.");

    /// <param name="directory">By default the checkout.</param>
    public static async Task<ProcessResult> TryAsync(
        string program, IEnumerable<string> arguments, string? directory = null, IReadOnlyDictionary<string, string>? environment = null)
    {
        await using var process = ChildProcess.Start(Find(program), arguments, environment, directory ?? Repository.Root);
        return await process.CompleteAsync(deadline: Deadline);
    }

    /// <summary>Its standard output, or an exception if it fails.</summary>
    public static async Task<string> RunAsync(string program, params string[] arguments) =>
        (await TryAsync(program, arguments)).RequireSuccess();
}
