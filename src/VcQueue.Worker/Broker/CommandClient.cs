using System.Collections.Concurrent;
using System.Globalization;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace VcQueue.Worker;

/// <inheritdoc cref="Reply"/>
internal sealed record ReplyMessage(byte[] Json, bool IsRepeat);

/// <summary>Sends commands to a substrate's queue, and matches each with its first answer.</summary>
internal sealed class CommandClient(IChannel channel, string substrate, string replyQueue)
{
    private readonly ConcurrentDictionary<string, TaskCompletionSource<ReplyMessage>> _waiting = [];
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _sent;

    /// <summary>Completes once it can send no more.</summary>
    public Task Closed => _closed.Task;

    /// <summary>It lasts as long as its channel.</summary>
    public static async Task<CommandClient> OpenAsync(IConnection connection, string substrate, CancellationToken token)
    {
        var channel = await connection.CreateChannelAsync(cancellationToken: token);
        await BrokerTopology.DeclareAsync(channel, substrate, token);
        var client = new CommandClient(channel, substrate, await channel.QueueDeclareAsync(cancellationToken: token));
        await client.ListenAsync(token);
        return client;
    }

    /// <param name="sender">Sets what else the message says of where it comes from.</param>
    /// <returns>Once the command is on its way: its answer, to come.</returns>
    public async ValueTask<Task<ReplyMessage>> SendAsync(
        ReadOnlyMemory<byte> command, Action<BasicProperties>? sender, CancellationToken token)
    {
        var id = Interlocked.Increment(ref _sent).ToString(CultureInfo.InvariantCulture);
        var answer = _waiting[id] = new TaskCompletionSource<ReplyMessage>(TaskCreationOptions.RunContinuationsAsynchronously);
        var properties = new BasicProperties
        {
            Persistent = true,
            ContentType = "application/json",
            ReplyTo = replyQueue,
            CorrelationId = id,
        };
        sender?.Invoke(properties);
        var awaited = AwaitAsync(id, answer.Task, token);
        await channel.BasicPublishAsync("", BrokerNames.Commands(substrate), mandatory: true, properties, command, token);
        return awaited;
    }

    private async Task<ReplyMessage> AwaitAsync(string id, Task<ReplyMessage> answer, CancellationToken token)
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
            _closed.TrySetResult();
            foreach (var answer in _waiting.Values)
            {
                answer.TrySetException(new IOException($"The connection to the broker closed: {reason.ReplyText}"));
            }

            return Task.CompletedTask;
        };
        channel.BasicReturnAsync += (_, returned) => Task.FromResult(
            _waiting.GetValueOrDefault(returned.BasicProperties.CorrelationId ?? "")
                ?.TrySetException(new IOException($"The queue '{returned.RoutingKey}' was deleted.")));
        var consumer = new AsyncEventingBasicConsumer(channel);
        consumer.ReceivedAsync += (_, reply) =>
        {
            if (_waiting.TryGetValue(reply.BasicProperties.CorrelationId ?? "", out var answer))
            {
                var (properties, body) = (reply.BasicProperties, reply.Body);
                answer.TrySetResult(new ReplyMessage(
                    properties.ContentType == MassTransitCall.ContentType ? MassTransitCall.Unwrap(body) : body.ToArray(),
                    IsRepeat: properties.Headers?.ContainsKey(EventMessages.RepeatHeader) == true));
            }

            return Task.CompletedTask;
        };
        return channel.BasicConsumeAsync(replyQueue, autoAck: true, consumer, token);
    }
}
