namespace VcQueue.Cli;

/// <summary>Standard error, for people: messages, and a line of progress that they overwrite on a terminal.</summary>
internal static class StandardError
{
    private static readonly Lock Gate = new();
    private static int _progressWidth;

    public static void WriteLine(string message) => Write(Printable(message), stays: true);

    /// <summary>One line that is safe for a terminal. Control characters, which may come from a user's file, become spaces.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    public static void Warn(string message) => WriteLine($"warning: {message}");

    public static void ShowProgress(string status) => Write(status, stays: Console.IsErrorRedirected);

    public static void ClearProgress() => Write("", stays: false);

    private static void Write(string text, bool stays)
    {
        lock (Gate)
        {
            var erase = _progressWidth > 0 ? $"\r{new string(' ', _progressWidth)}\r" : "";
            Console.Error.Write(erase + text + (stays ? Environment.NewLine : ""));
            _progressWidth = stays ? 0 : text.Length;
        }
    }
}
