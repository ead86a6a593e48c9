using System.Globalization;

namespace VcQueue.Workloads;

/// <summary>Times with the year first, as in ISO 8601. Any other order leaves open which is the month.</summary>
internal static class Timestamp
{
    private static readonly string[] Forms =
        ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd HH:mm:ss.FFFFFFFK", "yyyy-MM-dd HH:mmK", "yyyy/MM/dd HH:mm:ss"];

    /// <summary>The seconds since 1970, or null. A time with no offset is in UTC.</summary>
    public static double? SecondsOf(string? text) =>
        DateTimeOffset.TryParseExact(text, Forms, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var instant)
            ? (instant - DateTimeOffset.UnixEpoch).TotalSeconds
            : null;
}
