namespace VcQueue.Benchmarks;

/// <summary>Prints Markdown, a row at a time.</summary>
internal static class Table
{
    /// <param name="textColumns">How many columns hold text, before those that hold numbers.</param>
    public static void Start(string title, int textColumns, params string[] columns)
    {
        Console.WriteLine($"\n{title}\n");
        Row(columns);
        Row([.. columns.Select((_, index) => index < textColumns ? "---" : "--:")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string Times(double ratio) => ratio < 100 ? $"{ratio:0.0}×" : $"{ratio:N0}×";
}
