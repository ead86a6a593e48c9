using RabbitMQ.Client;

namespace VcQueue.Worker;

/// <summary>
/// Keeps the pipeline connected to the broker. Whatever goes wrong, the answer is the same: close the connection, which puts
/// every command that is not acknowledged back in order, and start again.
/// </summary>
internal sealed class BrokerLink(BrokerAddress broker, string substrate, Pipeline pipeline, WorkerStatus status, WorkerMetrics metrics)
{
    private static readonly TimeSpan MeasureBacklogEvery = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LookForEngineEvery = TimeSpan.FromMilliseconds(50);

    // A connection that lasted this long was a success, and the pauses between tries start short again.
    private static readonly TimeSpan Lasting = TimeSpan.FromSeconds(5);

    private volatile CommandClient? _relay;
    private int _connections;

    /// <summary>How a standby passes a command to the active worker; null while the broker cannot be used.</summary>
    public CommandClient? Relay => status.BrokerProblem is null ? _relay : null;

    public async Task RunAsync(CancellationToken token)
    {
        var retry = Backoff.Forever(_ => !token.IsCancellationRequested);
        while (!token.IsCancellationRequested)
        {
            await retry.ExecuteAsync(ConnectAsync, token).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async ValueTask ConnectAsync(CancellationToken token)
    {
        await using var endpoint = new CommandEndpoint(broker, substrate, _connections++ % broker.NodeCount);
        using var session = CancellationTokenSource.CreateLinkedTokenSource(token);
        var connectedAt = DateTime.MaxValue;
        try
        {
            var connection = await endpoint.WhenConnected(token);
            connectedAt = DateTime.UtcNow;
            var serving = ServeAsync(endpoint, connection, session.Token);
            await Task.WhenAny(serving, endpoint.Ended);
            await (endpoint.Ended.IsCompleted ? Task.FromException(await endpoint.Ended) : serving);
        }
        catch (Exception fault) when (!token.IsCancellationRequested)
        {
            // The pipeline has said why it let go.
            if (fault is not UnavailableException)
            {
                status.SetBrokerProblem(broker.Describe(fault));
                pipeline.Leadership.LeadAlone();
            }

            if (DateTime.UtcNow - connectedAt < Lasting)
            {
                throw;
            }
        }
        finally
        {
            _relay = null;
            await session.CancelAsync();
        }
    }

    private async Task ServeAsync(CommandEndpoint endpoint, IConnection connection, CancellationToken token)
    {
        _relay = await CommandClient.OpenAsync(connection, substrate, token);
        var events = new AmqpEventChannel(await AmqpEventChannel.OpenAsync(connection, token), endpoint, substrate);
        connection.ConnectionBlockedAsync += (_, blocked) => Report($"The broker at {broker} blocks publishers: {blocked.Reason}.");
        connection.ConnectionUnblockedAsync += (_, _) => Report(null);
        status.SetBrokerProblem(null);
        _ = MeasureBacklogAsync(connection, token);

        // A worker that cannot read the journal must not keep the queue from one that can.
        while (!pipeline.Replica.HasEngine)
        {
            await Task.Delay(LookForEngineEvery, token);
        }

        if (pipeline.Replica.Journal.IsShared)
        {
            await Election.WinAsync(connection, substrate, token);
        }

        var publisher = await pipeline.Leadership.AttachAsync(events, token);
        endpoint.Consume(delivery => pipeline.Inbox.Submit(new BrokerSubmission(delivery, publisher)));
        await publisher.RunAsync(token);

        Task Report(string? problem)
        {
            if (!token.IsCancellationRequested)
            {
                status.SetBrokerProblem(problem);
            }

            return Task.CompletedTask;
        }
    }

    // It has a channel to itself, since a question that fails closes the channel, or is never answered while publishers are blocked.
    private Task MeasureBacklogAsync(IConnection connection, CancellationToken token) =>
        Backoff.Forever(_ => connection.IsOpen).ExecuteAsync(
        async _ =>
        {
            await using var channel = await connection.CreateChannelAsync(cancellationToken: token);
            while (true)
            {
                metrics.Backlog.Set(await channel.MessageCountAsync(BrokerNames.Commands(substrate), token));
                await Task.Delay(MeasureBacklogEvery, token);
            }
        },
        token).AsTask();
}
