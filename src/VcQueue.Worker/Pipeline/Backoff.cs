using Polly;
using Polly.Retry;

namespace VcQueue.Worker;

internal static class Backoff
{
    /// <summary>Tries until it is cancelled. The pauses stay short, because commands wait through them.</summary>
    public static ResiliencePipeline Forever(Func<Exception, bool> mayPass) => new ResiliencePipelineBuilder()
        .AddRetry(new RetryStrategyOptions
        {
            ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Exception is { } fault && mayPass(fault)),
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Exponential,
            Delay = TimeSpan.FromMilliseconds(100),
            MaxDelay = TimeSpan.FromSeconds(2),
            UseJitter = true,
        })
        .Build();
}
