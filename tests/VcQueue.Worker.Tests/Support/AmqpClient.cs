using System.Collections.Concurrent;
using System.Text;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace VcQueue.Worker.Tests;

internal sealed record Received(string RoutingKey, IReadOnlyBasicProperties Properties, byte[] Body)
{
    public string Text => Encoding.UTF8.GetString(Body);

    public SubstrateEvent Event => EventJson.Read(Body);

    public string? Header(string name) => AmqpFields.Header(Properties, name);
}

/// <summary>What has come from one queue.</summary>
internal sealed class Mailbox(string queue) : ConcurrentQueue<Received>
{
    public event Action? Arrived;

    public string Queue => queue;

    public void Add(Received message)
    {
        Enqueue(message);
        Arrived?.Invoke();
    }

    public async Task<Received[]> WaitForAsync(int count)
    {
        await Wait.UntilAsync(() => Count >= count, $"{count} messages in {queue}");
        return [.. this];
    }

    /// <summary>The events without their repeats, in the order that they first came.</summary>
    public async Task<string[]> WaitForDistinctAsync(int count)
    {
        await Wait.UntilAsync(() => Count >= count && Distinct().Length >= count, $"{count} different messages in {queue}");
        return Distinct();
    }

    private string[] Distinct() => [.. this.Select(message => message.Text).Distinct()];
}

/// <summary>A plain client of one substrate.</summary>
internal sealed class AmqpClient(IConnection connection, IChannel channel, string substrate) : IAsyncDisposable
{
    public IChannel Channel => channel;

    public static async Task<AmqpClient> ConnectAsync(Broker broker, string substrate)
    {
        var connection = await broker.ConnectAsync();
        var channel = await connection.CreateChannelAsync();
        await BrokerTopology.DeclareAsync(channel, substrate, CancellationToken.None);
        return new AmqpClient(connection, channel, substrate);
    }

    public async Task<Mailbox> SubscribeAsync()
    {
        var mailbox = await ListenAsync();
        await channel.QueueBindAsync(mailbox.Queue, "vcqueue.events", $"{substrate}.*");
        return mailbox;
    }

    /// <param name="queue">Null for a new one.</param>
    public async Task<Mailbox> ListenAsync(string? queue = null)
    {
        var mailbox = new Mailbox(queue ?? await channel.QueueDeclareAsync());
        var consumer = new AsyncEventingBasicConsumer(channel);
        consumer.ReceivedAsync += (_, message) =>
        {
            mailbox.Add(new Received(message.RoutingKey, new BasicProperties(message.BasicProperties), message.Body.ToArray()));
            return Task.CompletedTask;
        };
        await channel.BasicConsumeAsync(mailbox.Queue, autoAck: true, consumer);
        return mailbox;
    }

    public ValueTask SendAsync(Command command, BasicProperties? properties = null) => SendAsync(Samples.Json(command), properties);

    public ValueTask SendAsync(string body, BasicProperties? properties = null) =>
        channel.BasicPublishAsync("", $"vcqueue.{substrate}.commands", mandatory: false, properties ?? new(), Encoding.UTF8.GetBytes(body));

    public async ValueTask DisposeAsync()
    {
        await connection.AbortAsync();
        await connection.DisposeAsync();
    }
}
