using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace VcQueue.Worker;

/// <summary>
/// Lets the broker pick one worker. A broker never tells a consumer that it has become a queue's single active one, so the
/// candidates send empty messages to a queue of their own, and whoever gets one has won. It stays so until its connection ends.
/// </summary>
internal static class Election
{
    private static readonly TimeSpan CallEvery = TimeSpan.FromMilliseconds(500);

    public static async Task WinAsync(IConnection connection, string substrate, CancellationToken token)
    {
        var queue = BrokerNames.Election(substrate);
        var arguments = new Dictionary<string, object?> { ["x-queue-type"] = "quorum", ["x-single-active-consumer"] = true };
        var channel = await connection.CreateChannelAsync(cancellationToken: token);
        await channel.QueueDeclareAsync(queue, durable: true, exclusive: false, autoDelete: false, arguments, cancellationToken: token);

        var won = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var consumer = new AsyncEventingBasicConsumer(channel);
        consumer.ReceivedAsync += (_, _) => Task.FromResult(won.TrySetResult());

        // The queue was deleted, or the channel closed: this worker can neither win nor stay the winner.
        consumer.UnregisteredAsync += (_, _) => Task.FromResult(Task.Run(() => connection.AbortAsync(TimeSpan.FromSeconds(2))));
        await channel.BasicConsumeAsync(queue, autoAck: true, consumer, token);
        while (!won.Task.IsCompleted)
        {
            await channel.BasicPublishAsync("", queue, ReadOnlyMemory<byte>.Empty, token);
            await await Task.WhenAny(won.Task, Task.Delay(CallEvery, token));
        }

        // A worker that wakes from a pause may find a win from long ago. The round trip fails if the broker has moved on.
        await channel.QueueDeclarePassiveAsync(queue, token);
    }
}
