using System.Text;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;
using VcQueue.Contracts;
using VcQueue.Testing;
using VcQueue.Worker;

namespace VcQueue.Faults.Tests;

/// <summary>
/// Listens to a substrate's events through a durable queue, and holds each to the run with no fault as it arrives: it must
/// be the next one, or a repeat of an earlier one, byte for byte.
/// </summary>
internal sealed class Subscriber(IReadOnlyList<byte[]> expected) : IAsyncDisposable
{
    private const int Prefetch = 1000;
    private const int AcknowledgeEvery = 200;

    private readonly CancellationTokenSource _stop = new();
    private Task _listening = Task.CompletedTask;
    private volatile string? _fault;
    private long _seen;

    /// <summary>The last event so far. All before it have come, in order.</summary>
    public long Seen => _fault is null ? Volatile.Read(ref _seen) : throw new InvalidDataException(_fault);

    public long Repeats { get; private set; }

    public async Task StartAsync(BrokerClient client, string substrate, string queueType)
    {
        var queue = $"subscriber.{substrate}";
        await client.UseAsync(async channel =>
        {
            await channel.ExchangeDeclareAsync(BrokerNames.EventExchange, ExchangeType.Topic, durable: true);
            await channel.QueueDeclareAsync(queue, true, false, false, new Dictionary<string, object?> { ["x-queue-type"] = queueType });
            await channel.QueueBindAsync(queue, BrokerNames.EventExchange, $"{substrate}.*");
            return true;
        });
        _listening = client.UseAsync(channel => ListenAsync(channel, queue), _stop.Token);
    }

    /// <summary>Waits for an event, for as long as others keep coming. It looks often, since faults are timed by it.</summary>
    public async Task WaitForAsync(long sequence)
    {
        var (seen, since) = (Seen, DateTime.UtcNow);
        while (Seen < sequence)
        {
            (seen, since) = Seen > seen ? (Seen, DateTime.UtcNow) : (seen, since);
            if (DateTime.UtcNow - since > Wait.Deadline)
            {
                throw new TimeoutException($"The events stopped at {seen}, short of {sequence}.");
            }

            await await Task.WhenAny(_listening, Task.Delay(3));
        }
    }

    /// <summary>Takes one event, as if it had come from the broker.</summary>
    public void Receive(ReadOnlySpan<byte> body)
    {
        if (_seen < expected.Count && body.SequenceEqual(expected[(int)_seen]))
        {
            Volatile.Write(ref _seen, _seen + 1);
            return;
        }

        var sequence = EventJson.Read(body).Sequence;
        var wanted = sequence >= 1 && sequence <= expected.Count ? expected[(int)sequence - 1] : [];
        if (sequence <= _seen && body.SequenceEqual(wanted))
        {
            Repeats++;
            return;
        }

        _fault ??= $"After event {_seen} came\n{Encoding.UTF8.GetString(body)}\n" +
            $"With no fault, event {sequence} is\n{Encoding.UTF8.GetString(wanted)}";
    }

    /// <summary>Leaves later events in its queue.</summary>
    public async Task StopAsync()
    {
        await _stop.CancelAsync();
        await _listening.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _stop.Dispose();
    }

    private async Task<bool> ListenAsync(IChannel channel, string queue)
    {
        var lost = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        var consumer = new AsyncEventingBasicConsumer(channel);
        consumer.UnregisteredAsync += (_, _) => Task.FromResult(lost.TrySetException(new IOException("The subscription ended.")));
        consumer.ReceivedAsync += (_, message) =>
        {
            Receive(message.Body.Span);
            return message.DeliveryTag % AcknowledgeEvery == 0
                ? channel.BasicAckAsync(message.DeliveryTag, true).AsTask()
                : Task.CompletedTask;
        };
        await channel.BasicQosAsync(0, Prefetch, global: false);
        await channel.BasicConsumeAsync(queue, autoAck: false, consumer);
        return await lost.Task.WaitAsync(_stop.Token);
    }
}
