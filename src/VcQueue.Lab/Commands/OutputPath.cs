using VcQueue.Workloads;

namespace VcQueue.Lab;

/// <summary>Output is opened before the work starts, so that a wrong path does not lose the result.</summary>
internal static class OutputPath
{
    public static FileStream CreateFile(string path) => Checked(path, File.Create);

    public static DirectoryInfo CreateDirectory(string path) => Checked(path, Directory.CreateDirectory);

    private static T Checked<T>(string path, Func<string, T> create)
    {
        try
        {
            return create(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"Cannot write to '{path}'. {fault.Message}");
        }
    }
}
