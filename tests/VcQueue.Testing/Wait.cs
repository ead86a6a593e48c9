using System.Diagnostics;

namespace VcQueue.Testing;

public static class Wait
{
    /// <summary>Long enough for a busy machine. A test that passes never waits it out.</summary>
    public static TimeSpan Deadline { get; } = TimeSpan.FromSeconds(120);

    /// <summary>Polls until a condition holds, or throws a <see cref="TimeoutException"/> that says what it waited for.</summary>
    public static async Task UntilAsync(Func<Task<bool>> condition, string what, TimeSpan? deadline = null)
    {
        var clock = Stopwatch.StartNew();
        for (var pause = 5; !await condition(); pause = Math.Min(2 * pause, 100))
        {
            if (clock.Elapsed > (deadline ?? Deadline))
            {
                throw new TimeoutException($"Waited {clock.Elapsed.TotalSeconds:F0} s for {what}.");
            }

            await Task.Delay(pause);
        }
    }

    /// <inheritdoc cref="UntilAsync(Func{Task{bool}}, string, TimeSpan?)"/>
    public static Task UntilAsync(Func<bool> condition, string what, TimeSpan? deadline = null) =>
        UntilAsync(() => Task.FromResult(condition()), what, deadline);
}
