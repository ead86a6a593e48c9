using System.Globalization;

namespace VcQueue.Workloads;

/// <summary>Sizes of memory, which is counted in MiB. As is usual for memory, and as Slurm has it, a GB is 1,024 MB.</summary>
internal static class ByteSize
{
    /// <summary>The MiB in one of a unit such as <c>G</c>, <c>GB</c>, <c>Gi</c> or <c>GiB</c>; null if it is no such unit.</summary>
    public static double? OfUnit(string? unit) => unit?.ToUpperInvariant() switch
    {
        "B" or "BYTES" => 1.0 / (1 << 20),
        [var prefix, .. "" or "B" or "I" or "IB"] when "KMGTP".IndexOf(prefix) is >= 0 and var power => Math.Pow(1024, power - 1),
        _ => null,
    };

    /// <summary>Parts <c>64 GiB</c> into its number and its unit, which is null if there is none.</summary>
    public static (string Number, string? Unit) Split(string text)
    {
        var end = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return end is 0 || end == text.Length ? (text, null) : (text[..end], text[end..].Trim());
    }

    /// <summary>The MiB in a size such as <c>4000M</c>, or null. A bare number is in MiB already.</summary>
    public static double? Parse(string text) =>
        Split(text) is var (number, unit)
        && double.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var size)
            ? size * OfUnit(unit ?? "M")
            : null;
}
