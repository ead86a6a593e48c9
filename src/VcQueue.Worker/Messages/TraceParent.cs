using System.Diagnostics;

namespace VcQueue.Worker;

/// <summary>A valid W3C trace context, as it travels in headers.</summary>
internal sealed record TraceParent(string Id, string? State)
{
    // The standard asks that at least this much of the state be passed on.
    private const int LongestState = 512;

    /// <summary>Null for anything that is not valid, which the standard says to ignore.</summary>
    public static TraceParent? Parse(string? id, string? state)
    {
        if (id is not { Length: 55 } || !ActivityContext.TryParse(id, null, out _) || !IsPrintable(id))
        {
            return null;
        }

        return new TraceParent(id, state is { Length: > 0 and <= LongestState } && IsPrintable(state) ? state : null);
    }

    public ActivityContext ToContext() => ActivityContext.TryParse(Id, State, isRemote: true, out var context) ? context : default;

    private static bool IsPrintable(string text) => !text.AsSpan().ContainsAnyExceptInRange(' ', '~');
}
