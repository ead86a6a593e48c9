namespace VcQueue.Core.Tests;

internal static class Seeds
{
    /// <summary>Checks a property for each of a fixed range of seeds, and names the seed that breaks it.</summary>
    public static void ForEach(int count, Action<Random> property)
    {
        for (var seed = 0; seed < count; seed++)
        {
            try
            {
                property(new Random(seed));
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"The property fails with seed {seed}.", failure);
            }
        }
    }
}
