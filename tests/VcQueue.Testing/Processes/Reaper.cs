using System.Diagnostics;

namespace VcQueue.Testing;

/// <summary>
/// Kills the children that are left when this process ends, even by a crash or <c>kill -9</c>. A shell keeps the list of
/// their ids, and acts when its input closes.
/// </summary>
internal static class Reaper
{
    private const string Script = """
        trap '' INT HUP TERM
        live=' '
        while read -r change pid; do
          if [ "$change" = + ]; then live="$live$pid "; else live="${live%% $pid *} ${live#* $pid }"; fi
        done
        for pid in $live; do kill -9 "$pid"; done 2>/dev/null
        """;

    private static readonly Lazy<Process> Shell = new(() => Process.Start(
        new ProcessStartInfo("/bin/sh", ["-c", Script])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!);

    public static void Watch(int pid) => Tell($"+ {pid}");

    public static void Forget(int pid) => Tell($"- {pid}");

    private static void Tell(string line)
    {
        lock (Shell)
        {
            Shell.Value.StandardInput.WriteLine(line);
        }
    }
}
