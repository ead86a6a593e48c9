using System.Collections.Concurrent;
using System.Globalization;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace VcQueue.Worker;

/// <summary>Sends commands to a substrate's queue, and matches each with its first answer.</summary>
internal sealed class CommandClient(IChannel channel, string substrate, string replyQueue)
{
    private readonly ConcurrentDictionary<string, TaskCompletionSource<byte[]>> _waiting = [];
    private long _sent;

    /// <summary>It lasts as long as the connection.</summary>
    public static async Task<CommandClient> OpenAsync(IConnection connection, string substrate, CancellationToken token)
    {
        var channel = await connection.CreateChannelAsync(cancellationToken: token);
        await BrokerTopology.DeclareAsync(channel, substrate, token);
        var client = new CommandClient(channel, substrate, await channel.QueueDeclareAsync(cancellationToken: token));
        await client.ListenAsync(token);
        return client;
    }

    /// <returns>Once the command is on its way: the JSON of its answer, to come.</returns>
    public async ValueTask<Task<byte[]>> SendAsync(ReadOnlyMemory<byte> command, TraceParent? trace, CancellationToken token)
    {
        var id = Interlocked.Increment(ref _sent).ToString(CultureInfo.InvariantCulture);
        var answer = _waiting[id] = new TaskCompletionSource<byte[]>(TaskCreationOptions.RunContinuationsAsynchronously);
        var properties = new BasicProperties
        {
            Persistent = true,
            ContentType = "application/json",
            ReplyTo = replyQueue,
            CorrelationId = id,
            Headers = trace is null
                ? null
                : new Dictionary<string, object?> { ["traceparent"] = trace.Id, ["tracestate"] = trace.State ?? "" },
        };
        var awaited = AwaitAsync(id, answer.Task, token);
        await channel.BasicPublishAsync("", BrokerNames.Commands(substrate), mandatory: false, properties, command, token);
        return awaited;
    }

    private async Task<byte[]> AwaitAsync(string id, Task<byte[]> answer, CancellationToken token)
    {
        try
        {
            return await answer.WaitAsync(token);
        }
        finally
        {
            _waiting.TryRemove(id, out _);
        }
    }

    private Task<string> ListenAsync(CancellationToken token)
    {
        channel.ChannelShutdownAsync += (_, reason) =>
        {
            foreach (var answer in _waiting.Values)
            {
                answer.TrySetException(new IOException($"The connection to the broker closed: {reason.ReplyText}"));
            }

            return Task.CompletedTask;
        };
        var consumer = new AsyncEventingBasicConsumer(channel);
        consumer.ReceivedAsync += (_, reply) =>
        {
            if (_waiting.TryGetValue(reply.BasicProperties.CorrelationId ?? "", out var answer))
            {
                answer.TrySetResult(reply.Body.ToArray());
            }

            return Task.CompletedTask;
        };
        return channel.BasicConsumeAsync(replyQueue, autoAck: true, consumer, token);
    }
}
