using VcQueue.Core;

namespace VcQueue.Lab;

/// <summary>
/// What one cluster needs of one server. A VM away from the logical switch needs its compute and one lane. The server with
/// the switch needs the compute of its own VMs, and a lane for each of the others.
/// </summary>
internal readonly record struct Share(long Compute, long Bandwidth, int Lanes)
{
    public static Share OfRemoteVm(Shape shape) => new(shape.Compute, shape.Bandwidth, 1);

    public static Share OfSwitch(Shape shape, int localVms) =>
        new(localVms * shape.Compute, localVms < shape.Vms ? shape.Bandwidth : 0, shape.Vms - localVms);

    /// <summary>Each way to spread its lanes that fits.</summary>
    public IEnumerable<ServerRoom> LoadsWithin(ServerRoom room)
    {
        for (var first = 0; first <= Lanes && first * Bandwidth <= room.FirstLink; first++)
        {
            if (new ServerRoom(Compute, first * Bandwidth, (Lanes - first) * Bandwidth) is var load && room.Holds(load))
            {
                yield return load;
            }
        }
    }
}
