namespace VcQueue.Lab;

/// <summary>Numbers as people read them.</summary>
internal static class Numbers
{
    public static string Short(double value) => Math.Abs(value) switch
    {
        >= 1e12 or (> 1e-12 and < 0.01) => $"{value:0.##e0}",
        >= 1000 => $"{value:N0}",
        >= 100 => $"{value:0.#}",
        _ => $"{Math.Round(value, 2) + 0.0:0.##}",
    };

    public static string Percent(double share) => $"{100 * share:0.0}%";
}
