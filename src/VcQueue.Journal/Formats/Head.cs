using System.Text;

namespace VcQueue.Journal;

/// <summary>A substrate's one changing row. Every write locks it first, and it says where the entries must end.</summary>
/// <param name="Id">The number by which the other tables name the substrate.</param>
/// <param name="Epoch">The number of the only claim that may write.</param>
/// <param name="Sequence">The last event committed.</param>
/// <param name="Published">The event up to which all are published.</param>
/// <param name="Pruned">The latest event that a pruned id named. Every id answered after it must still be there.</param>
/// <param name="Revision">How many times the engine's options were changed.</param>
/// <param name="Format">The format of the store. It is read with the row, and is no part of it.</param>
internal sealed record Head(long Id, string Name, long Epoch, long Sequence, long Published, long Pruned, long Revision, long Format)
{
    public JournalPosition Position => new(Sequence, Published, Epoch);

    public long Sum => Checksum.Of(Encoding.UTF8.GetBytes(Name), Id, Epoch, Sequence, Published, Pruned, Revision);
}
