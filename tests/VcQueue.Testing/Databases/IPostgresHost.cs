namespace VcQueue.Testing;

/// <summary>Where a PostgreSQL server runs. Its port and data last across stops.</summary>
internal interface IPostgresHost : IAsyncDisposable
{
    /// <summary>Starts it, and returns once the condition holds.</summary>
    Task StartAsync(Func<Task<bool>> accepts);

    Task StopAsync();

    Task CrashAsync();
}
