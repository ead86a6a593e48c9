using VcQueue.Core;

namespace VcQueue.Journal;

/// <summary>Spaces snapshots so that their cost per event stays constant, however many clusters are live.</summary>
internal sealed class SnapshotSchedule(int every, long lastSequence)
{
    private long _due = lastSequence + every;

    public EngineSnapshot? TakeIfDue(Engine engine)
    {
        if (engine.Sequence < _due)
        {
            return null;
        }

        var snapshot = engine.Snapshot();
        _due = snapshot.Sequence + Math.Max(every, snapshot.Clusters.Count);
        return snapshot;
    }
}
