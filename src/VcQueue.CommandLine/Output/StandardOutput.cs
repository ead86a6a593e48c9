using Microsoft.Win32.SafeHandles;

namespace VcQueue.Cli;

/// <summary>Standard output, for data.</summary>
internal static class StandardOutput
{
    private const int BrokenPipe = 32;

    /// <summary>A buffered stream that throws once its reader has gone, so that <c>| head</c> ends the work.</summary>
    public static Stream Open() => new BufferedStream(OpenPipe() ?? Console.OpenStandardOutput(), 1 << 16);

    public static bool IsClosedPipe(IOException fault) => fault.HResult == BrokenPipe;

    // The console's own stream swallows a broken pipe. It stays in use for a file, whose offset the shell shares with us.
    private static FileStream? OpenPipe()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
        {
            return null;
        }

        var stream = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return stream.CanSeek ? null : stream;
    }
}
