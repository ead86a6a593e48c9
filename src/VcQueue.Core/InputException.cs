namespace VcQueue.Workloads;

/// <summary>A file or an option cannot be used as given. The message is one line for the user, and names the cause.</summary>
public sealed class InputException(string message) : Exception(message)
{
    /// <summary>A fault on one line of a file.</summary>
    public InputException(string file, long line, string cause)
        : this($"{file}:{line}: {cause}")
    {
    }
}
