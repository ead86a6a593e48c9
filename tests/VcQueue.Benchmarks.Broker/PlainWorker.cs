using System.Collections.Concurrent;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;
using VcQueue.Contracts;
using VcQueue.Core;
using VcQueue.Journal;
using VcQueue.Worker;

namespace VcQueue.Benchmarks;

/// <summary>
/// The worker's job on RabbitMQ.Client alone, with the same engine, journal, queue, prefetch and batch size. It has no
/// MassTransit, envelopes, headers, metrics or handling of faults, so it shows what those cost.
/// </summary>
internal sealed class PlainWorker(WorkerOptions options, IConnection connection, IChannel commands, IChannel events, bool oneAtATime)
    : IAsyncDisposable
{
    private static readonly BasicProperties Json = new() { Persistent = true, ContentType = "application/json" };

    private readonly BlockingCollection<(ulong Tag, Command Command)> _arrived = [];
    private readonly Confirms _confirms = Confirms.Of(events);
    private Task _deciding = Task.CompletedTask;

    /// <param name="oneAtATime">Whether each command is stored, published, confirmed and acknowledged before the next is decided.</param>
    public static async Task<IAsyncDisposable> StartAsync(WorkerOptions options, bool oneAtATime)
    {
        var connection = await options.Broker!.ConnectAsync("plain", CancellationToken.None);
        var (commands, events) = (
            await connection.CreateChannelAsync(), await Confirms.OpenChannelAsync(connection, CancellationToken.None));
        var worker = new PlainWorker(options, connection, commands, events, oneAtATime);
        worker._deciding = Task.Factory.StartNew(worker.Decide, TaskCreationOptions.LongRunning);
        var consumer = new AsyncEventingBasicConsumer(commands);
        consumer.ReceivedAsync += (_, message) =>
        {
            worker._arrived.Add((message.DeliveryTag, CommandJson.Read(message.Body)));
            return Task.CompletedTask;
        };
        await commands.BasicQosAsync(0, CommandEndpoint.Prefetch, global: false);
        await commands.BasicConsumeAsync(BrokerNames.Commands(options.Substrate), autoAck: false, consumer);
        return worker;
    }

    public async ValueTask DisposeAsync()
    {
        _arrived.CompleteAdding();
        await _deciding;
        await connection.CloseAsync();
        await connection.DisposeAsync();
        _arrived.Dispose();
    }

    private void Decide()
    {
        using var journal = SubstrateJournal.Open(options.Store, options.Substrate, options.Topology, options.Engine);
        var engine = journal.Recover();
        using var writer = journal.Claim(engine);
        var once = new ExactlyOnceEngine(engine, writer.Ids, options.IdRetention);
        var (publishing, settling) = (Task.CompletedTask, Task.CompletedTask);
        foreach (var first in _arrived.GetConsumingEnumerable())
        {
            List<(ulong Tag, Command Command)> batch = [first];
            while (!oneAtATime && batch.Count < Inbox.MostCommandsInBatch && _arrived.TryTake(out var next))
            {
                batch.Add(next);
            }

            var now = (DateTimeOffset.UtcNow - DateTimeOffset.UnixEpoch).TotalSeconds;
            writer.Prefetch(batch.Select(each => each.Command));
            var stored = writer.Commit(batch.ConvertAll(each => once.Apply(each.Command, now).Entry));
            var published = PublishAsync(publishing, stored);
            (publishing, settling) = (published, SettleAsync(settling, published, batch[^1].Tag));
            if (oneAtATime)
            {
                settling.Wait();
            }
        }

        settling.Wait();
    }

    /// <returns>Once the events are sent: their confirms, to come.</returns>
    private async Task<Task> PublishAsync(Task earlier, IReadOnlyList<RecordedEvent> stored)
    {
        await earlier.ConfigureAwait(oneAtATime ? ConfigureAwaitOptions.None : ConfigureAwaitOptions.ForceYielding);
        foreach (var body in stored)
        {
            _confirms.Expect();
            await events.BasicPublishAsync(BrokerNames.EventExchange, $"{options.Substrate}.{body.Type}", false, Json, body.Json);
        }

        return _confirms.WhenAllSettled();
    }

    private async Task SettleAsync(Task earlier, Task<Task> published, ulong tag)
    {
        await earlier;
        await await published;
        await commands.BasicAckAsync(tag, multiple: true);
    }
}
