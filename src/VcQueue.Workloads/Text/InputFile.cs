namespace VcQueue.Workloads;

/// <summary>Opens a user's file, or standard input for <c>-</c>.</summary>
internal static class InputFile
{
    public static string NameOf(string path) => path == "-" ? "standard input" : path;

    public static Stream Open(string path)
    {
        try
        {
            return path == "-"
                ? Console.OpenStandardInput()
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(fault switch
            {
                FileNotFoundException or DirectoryNotFoundException or ArgumentException => $"There is no file '{path}'.",
                _ when Directory.Exists(path) => $"'{path}' is a folder, not a file.",
                _ => $"'{path}' cannot be read: {fault.Message}",
            });
        }
    }
}
