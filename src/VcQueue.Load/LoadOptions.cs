namespace VcQueue.Worker;

/// <summary>Where a load goes, and how hard.</summary>
public sealed record LoadOptions(BrokerAddress Broker)
{
    public const int DefaultWindow = 2000;

    public static TimeSpan DefaultTimeout { get; } = TimeSpan.FromSeconds(60);

    public string Substrate { get; init => field = WorkerOptions.CheckSubstrate(value); } = WorkerOptions.DefaultSubstrate;

    /// <summary>Commands a second; null for as fast as they are answered.</summary>
    public double? Rate { get; init; }

    /// <summary>The most commands that are sent and not yet answered.</summary>
    public int Window { get; init; } = DefaultWindow;

    /// <summary>How long to wait for the broker, or for the next answer, before giving up.</summary>
    public TimeSpan Timeout { get; init; } = DefaultTimeout;
}
