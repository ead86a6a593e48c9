using RabbitMQ.Client;

namespace VcQueue.Worker;

/// <summary>Declares what a substrate needs on the broker. Declaring it again changes nothing.</summary>
internal static class BrokerTopology
{
    public static Dictionary<string, object?> CommandQueueArguments => new(KeepingQueueArguments) { ["x-single-active-consumer"] = true };

    // A message must never be dropped for having been delivered often. RabbitMQ 4 allows 20 deliveries by default, and 3.10
    // reads "no limit" (-1) as "drop at once".
    private static Dictionary<string, object?> KeepingQueueArguments => new()
    {
        ["x-queue-type"] = "quorum",
        ["x-delivery-limit"] = 1_000_000,
    };

    public static async Task DeclareAsync(IChannel channel, string substrate, CancellationToken token)
    {
        var commands = BrokerNames.Commands(substrate);
        await channel.ExchangeDeclareAsync(BrokerNames.EventExchange, ExchangeType.Topic, durable: true, cancellationToken: token);
        await DeclareQueueAsync(channel, BrokerNames.Errors(substrate), KeepingQueueArguments, token);
        await DeclareQueueAsync(channel, commands, CommandQueueArguments, token);
        await DeclareFanoutAsync(channel, commands, token);
        await channel.QueueBindAsync(commands, commands, "", cancellationToken: token);

        // A MassTransit consumer binds itself to the exchange of its message type, so these are all that it needs.
        foreach (var (type, exchange) in MessageTypes.EventExchanges)
        {
            await DeclareFanoutAsync(channel, exchange, token);
            await channel.ExchangeBindAsync(exchange, BrokerNames.EventExchange, $"{substrate}.{type}", cancellationToken: token);
        }

        // A published command names no substrate. It goes to one, or every substrate would book it.
        foreach (var exchange in substrate == WorkerOptions.DefaultSubstrate ? MessageTypes.CommandExchanges : [])
        {
            await DeclareFanoutAsync(channel, exchange, token);
            await channel.ExchangeBindAsync(commands, exchange, "", cancellationToken: token);
        }
    }

    public static Task DeclareElectionQueueAsync(IChannel channel, string substrate, CancellationToken token) => DeclareQueueAsync(
        channel, BrokerNames.Election(substrate), new() { ["x-queue-type"] = "quorum", ["x-single-active-consumer"] = true }, token);

    public static Task DeclareJournalQueueAsync(IChannel channel, string substrate, CancellationToken token) =>
        DeclareQueueAsync(channel, BrokerNames.Journal(substrate), new(KeepingQueueArguments) { ["x-max-length"] = 1 }, token);

    private static Task DeclareFanoutAsync(IChannel channel, string name, CancellationToken token) =>
        channel.ExchangeDeclareAsync(name, ExchangeType.Fanout, durable: true, cancellationToken: token);

    private static Task<QueueDeclareOk> DeclareQueueAsync(
        IChannel channel, string name, Dictionary<string, object?> arguments, CancellationToken token) =>
        channel.QueueDeclareAsync(name, durable: true, exclusive: false, autoDelete: false, arguments, cancellationToken: token);
}
