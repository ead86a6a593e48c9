namespace VcQueue.Lab.Tests;

/// <summary>Runs <c>vcqueue-lab</c> as a process.</summary>
internal static class LabCli
{
    public static ChildProcess Start(string[] arguments) =>
        ChildProcess.Start(VcQueueCli.Host, [Path.Combine(AppContext.BaseDirectory, "vcqueue-lab.dll"), .. arguments]);

    public static async Task<ProcessResult> RunAsync(string[] arguments, string input = "")
    {
        await using var process = Start(arguments);
        return await process.CompleteAsync(input);
    }
}
