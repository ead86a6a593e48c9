using System.Globalization;
using System.Text.RegularExpressions;

namespace VcQueue.Workloads;

/// <summary>An amount with an optional SI prefix and rate: <c>20</c>, <c>1e9</c>, <c>100M</c>, <c>2.5 Gb/s</c> or <c>Mbps</c>.</summary>
/// <param name="Value">The amount with the prefix multiplied out. It is a decimal so that 0.3 / 0.1 is 3.</param>
/// <param name="HasUnit">Whether it was written with a prefix or a rate.</param>
public readonly partial record struct Quantity(decimal Value, bool HasUnit = false)
{
    /// <summary>The amount that a text spells, or null. Nothing above 1e27 is read.</summary>
    public static Quantity? Parse(string text)
    {
        if (decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var plain))
        {
            return plain <= 1e27m ? new Quantity(plain) : null;
        }

        if (text.Length is 0 or > 64 || WithUnit().Match(text) is not { Success: true } match)
        {
            return null;
        }

        var number = match.Groups["number"].Success ? decimal.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture) : 1;
        var thousands = match.Groups["prefix"].Value.ToUpperInvariant() is [var prefix] ? "KMGT".IndexOf(prefix) + 1 : 0;
        return new Quantity(number * (decimal)Math.Pow(1000, thousands), HasUnit: true);
    }

    // A capital B means bytes, and is left unread so that it is not taken for bits.
    [GeneratedRegex(@"^(?<number>[0-9]{1,15}(\.[0-9]{1,9})?)?\s*(?<prefix>[kKmMgGtT](?=.)|[kKMGT])?(bps|b/s|bits?(/s)?|bE|b)?\z")]
    private static partial Regex WithUnit();
}
