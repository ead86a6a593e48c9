namespace VcQueue.Testing;

/// <summary>Where a broker's node runs. Its ports and data last across stops.</summary>
internal interface IBrokerNode : IAsyncDisposable
{
    /// <summary>Starts it, and does not wait for it to listen.</summary>
    Task LaunchAsync();

    Task WaitUntilAsync(Func<Task<bool>> condition, string what);

    Task StopAsync();

    Task KillAsync();

    /// <summary>Runs one of RabbitMQ's tools against it.</summary>
    Task<ProcessResult> RunAsync(string tool, string[] arguments);
}
