namespace VcQueue.Core;

/// <summary>What is left on a server and on its links.</summary>
/// <param name="Compute">On the server.</param>
/// <param name="Bandwidth">On all its links together.</param>
/// <param name="Widest">On the link that has the most.</param>
internal readonly record struct ServerRoom(long Compute, long Bandwidth, long Widest)
{
    public Resources Amount => new(Compute, Bandwidth);

    /// <summary>Whether the whole cluster fits here, and so needs no link.</summary>
    public bool Holds(Shape shape) => shape.Vms * shape.Compute <= Compute;

    /// <summary>About how many of the shape's paths its links can carry.</summary>
    public long Lanes(Shape shape) => (Widest / shape.Bandwidth) + (Bandwidth > Widest ? (Bandwidth - Widest) / shape.Bandwidth : 0);

    /// <summary>How many VMs of a cluster it would take if it took all it could, but at least one, and the room that would leave.</summary>
    public (long Vms, ServerRoom Left) Filled(Shape shape)
    {
        if (Holds(shape))
        {
            return (shape.Vms, Less(shape.Vms * shape.Compute, 0));
        }

        var vms = Math.Max(1, Math.Min(Compute / shape.Compute, Lanes(shape)));
        return (vms, Less(vms * shape.Compute, vms * shape.Bandwidth));
    }

    public ServerRoom Less(long compute, long bandwidth)
    {
        var left = Math.Max(0, Bandwidth - bandwidth);
        return new(Math.Max(0, Compute - compute), left, Math.Min(left, Widest));
    }

    public ServerRoom WithLink(long room) => new(Compute, Bandwidth + room, Math.Max(Widest, room));
}
