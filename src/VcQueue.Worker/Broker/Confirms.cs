using RabbitMQ.Client;

namespace VcQueue.Worker;

/// <summary>
/// The broker's confirms on one channel, awaited a batch at a time. The client's own tracking costs a task, a header and a
/// dictionary scan for each message.
/// </summary>
/// <remarks>
/// A nack settles a message too. It means that one of the message's queues turned it down, while the others have it, so sending
/// it again would let one full queue flood and starve all the rest.
/// </remarks>
/// <param name="nacked">Told how many messages a queue has turned down.</param>
internal sealed class Confirms(Action<int>? nacked = null)
{
    private readonly Lock _gate = new();
    private readonly HashSet<ulong> _early = [];
    private readonly Queue<(ulong Through, TaskCompletionSource Done)> _waiting = [];
    private ulong _published;
    private ulong _settled;
    private Exception? _fault;

    public static Confirms Of(IChannel channel, Action<int>? nacked = null)
    {
        var confirms = new Confirms(nacked);
        channel.BasicAcksAsync += (_, ack) => confirms.Settle(ack.DeliveryTag, ack.Multiple, isTaken: true);
        channel.BasicNacksAsync += (_, nack) => confirms.Settle(nack.DeliveryTag, nack.Multiple, isTaken: false);
        channel.ChannelShutdownAsync += (_, reason) => confirms.Fail(new IOException($"The channel closed: {reason.ReplyText}"));
        return confirms;
    }

    /// <summary>Opens a channel on which the broker confirms each message.</summary>
    public static Task<IChannel> OpenChannelAsync(IConnection connection, CancellationToken token) => connection.CreateChannelAsync(
        new CreateChannelOptions(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: false), token);

    /// <summary>Call before each publish, in the order of publishing.</summary>
    public void Expect()
    {
        lock (_gate)
        {
            _published++;
        }
    }

    /// <summary>Completes once the broker has answered for everything published so far.</summary>
    public Task WhenAllSettled()
    {
        lock (_gate)
        {
            if (_fault is not null || _settled == _published)
            {
                return _fault is null ? Task.CompletedTask : Task.FromException(_fault);
            }

            var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            _waiting.Enqueue((_published, done));
            return done.Task;
        }
    }

    /// <summary>Fails every wait, now and later.</summary>
    public Task Fail(Exception fault)
    {
        lock (_gate)
        {
            _fault ??= fault;
            while (_waiting.TryDequeue(out var waiter))
            {
                waiter.Done.SetException(_fault);
            }

            return Task.CompletedTask;
        }
    }

    internal Task Settle(ulong tag, bool multiple, bool isTaken)
    {
        lock (_gate)
        {
            if (!isTaken)
            {
                nacked?.Invoke(multiple && tag > _settled ? (int)(tag - _settled) - _early.Count(early => early < tag) : 1);
            }

            // Confirms overtake each other when messages go to different queues.
            if (!multiple && tag > _settled + 1)
            {
                _early.Add(tag);
                return Task.CompletedTask;
            }

            while (_early.Remove(_settled + 1) || _settled < tag)
            {
                _settled++;
            }

            while (_waiting.TryPeek(out var waiter) && waiter.Through <= _settled)
            {
                _waiting.Dequeue().Done.SetResult();
            }

            return Task.CompletedTask;
        }
    }
}
