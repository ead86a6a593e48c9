namespace VcQueue.Worker.Tests;

/// <summary>Each step of the pipeline that a fault can come before.</summary>
internal enum FaultPoint
{
    Decide,
    Commit,
    HandOn,
    Publish,
    Keep,
    Reply,
    Confirm,
    Acknowledge,
}

internal enum FaultKind
{
    /// <summary>The process dies.</summary>
    Crash,

    /// <summary>The process lives, and the store or the connection that the step needs fails.</summary>
    Outage,

    /// <summary>What the step needs falls silent, with no error. Only the worker's own watch can tell.</summary>
    Stall,
}

/// <summary>Draws the faults of one run, and counts them over all runs.</summary>
internal sealed class Faults(Random random, Dictionary<(FaultPoint, FaultKind), int> struck)
{
    private int _left = 14;

    public FaultKind? At(FaultPoint point)
    {
        // Some steps come once for each message, and others once for each batch.
        var odds = point switch { FaultPoint.Publish => 150, FaultPoint.Reply or FaultPoint.Decide => 80, FaultPoint.Keep => 10, _ => 25 };
        if (_left == 0 || random.Next(odds) > 0)
        {
            return null;
        }

        var kind = (FaultKind)random.Next(3);
        struck[(point, kind)] = struck.GetValueOrDefault((point, kind)) + 1;
        _left--;
        return kind;
    }
}
