using VcQueue.Contracts;

namespace VcQueue.Core;

/// <summary>One step of a substrate's history. A journal stores it whole or not at all.</summary>
/// <param name="Time">The engine's clock at that step, in seconds.</param>
/// <param name="Command">What was asked; null for an expiry, and for input that was no valid command.</param>
/// <param name="Events">What came of it: its answer, and each move and eviction that it caused.</param>
public sealed record Entry(double Time, Command? Command, IReadOnlyList<SubstrateEvent> Events)
{
    /// <summary>The event that answers the command, as against the moves and evictions that come with it.</summary>
    public SubstrateEvent Answer => Events is [var only] ? only : Events.First(happened => MessageKinds.KindOf(happened).IsAnswer);

    /// <summary>Who sent the command, if that is known.</summary>
    public string? Caller { get; init; }
}

/// <summary>What a command led to.</summary>
/// <param name="Expiries">The clusters that ran out before the command was looked at. These are new history.</param>
/// <param name="Entry">The answer to the command.</param>
/// <param name="Kind">Whether that answer is new history.</param>
public readonly record struct Outcome(IReadOnlyList<Entry> Expiries, Entry Entry, OutcomeKind Kind);

/// <summary>Whether an answer adds to the history.</summary>
public enum OutcomeKind
{
    /// <summary>It is new: journal it, then publish it.</summary>
    New,

    /// <summary>The command was seen before, and this is its recorded answer.</summary>
    Repeat,

    /// <summary>It answers a quote or a dry run, and goes only to the caller.</summary>
    Quote,
}
