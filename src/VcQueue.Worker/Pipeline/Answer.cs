using VcQueue.Core;
using VcQueue.Journal;

namespace VcQueue.Worker;

/// <summary>The events of one entry, with the command that they answer, or none for an expiry.</summary>
internal sealed record Answer(IReadOnlyList<RecordedEvent> Events, OutcomeKind Kind, Submission? Cause);
