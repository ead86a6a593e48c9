using System.Buffers.Text;
using System.Text.RegularExpressions;
using RabbitMQ.Client;

namespace VcQueue.Worker;

/// <summary>
/// Which queues a sender may name in <c>reply_to</c>. The worker publishes there with its own rights, which reach every queue.
/// </summary>
internal static partial class ReplyQueues
{
    private const int MostReturnsForDirectReply = 3;
    private const string DirectReplyTo = "amq.rabbitmq.reply-to.";

    // What MassTransit calls the queue of a bus's own responses.
    [GeneratedRegex(@"_bus_[a-z0-9]{26}\z")]
    private static partial Regex OfAMassTransitBus { get; }

    /// <summary>The queue to answer to, or null if there is none that is safe for the worker.</summary>
    /// <remarks>
    /// RabbitMQ 3 drops the connection that publishes to a direct reply-to route which it cannot decode. A route that it made
    /// starts with an Erlang term in Base64. A lookalike is given up on once its command has been redelivered a few times.
    /// </remarks>
    public static string? Usable(string? name, IReadOnlyBasicProperties properties)
    {
        if (name is null || !name.StartsWith(DirectReplyTo, StringComparison.Ordinal))
        {
            // An answer in a command queue would be refused, and that refusal is an event for all its subscribers.
            return name is not null && BrokerNames.IsOfAWorker(name) ? null : AmqpFields.ShortText(name);
        }

        var isRoute = name[DirectReplyTo.Length..].Split('.') is [['g', ..] term, ..] && Base64.IsValid(term);
        return isRoute && AmqpFields.Number(properties, "x-delivery-count") is null or < MostReturnsForDirectReply
            ? AmqpFields.ShortText(name)
            : null;
    }

    /// <summary>
    /// Whether a queue is the sender's own. AMQP cannot say who reads a queue, so its name must: either nobody else can guess it,
    /// or it holds the user that the broker has validated.
    /// </summary>
    public static bool IsOwn(string name, string? user) =>
        name.StartsWith(DirectReplyTo, StringComparison.Ordinal)
        || name.StartsWith("amq.gen-", StringComparison.Ordinal)
        || OfAMassTransitBus.IsMatch(name)
        || (user is not null && $"{name}/".StartsWith($"{Of(user)}/", StringComparison.Ordinal));

    public static string Of(string user) => $"vcqueue.reply.{user}";
}
