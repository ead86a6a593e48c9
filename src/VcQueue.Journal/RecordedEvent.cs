namespace VcQueue.Journal;

/// <summary>An event as the journal holds it.</summary>
/// <param name="Sequence">Its place in the history.</param>
/// <param name="Type">Its name, such as <c>accepted</c>.</param>
/// <param name="Json">The stored bytes: UTF-8 on one line, with no line end.</param>
public readonly record struct RecordedEvent(long Sequence, string Type, ReadOnlyMemory<byte> Json);

/// <summary>How far a substrate's journal has come.</summary>
/// <param name="Sequence">The last event that is committed.</param>
/// <param name="Published">The event up to which all are known to be published.</param>
/// <param name="Epoch">How many times a writer has claimed the substrate.</param>
public readonly record struct JournalPosition(long Sequence, long Published, long Epoch);
