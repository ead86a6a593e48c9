using VcQueue.Workloads;

namespace VcQueue.Lab;

internal static class RandomChoice
{
    public static T Pick<T>(this SeededRandom random, IReadOnlyList<T> items) => items[(int)random.Between(0, items.Count - 1)];
}
