using RabbitMQ.Client;

namespace VcQueue.Worker;

/// <summary>
/// The broker's confirms on one channel, awaited a batch at a time. The client's own tracking costs a task, a header and a
/// dictionary scan for each message.
/// </summary>
internal sealed class Confirms
{
    private readonly Lock _gate = new();
    private readonly HashSet<ulong> _early = [];
    private readonly Queue<ulong> _optional = [];
    private readonly HashSet<ulong> _isOptional = [];
    private readonly Queue<(ulong Through, TaskCompletionSource Done)> _waiting = [];
    private ulong _published;
    private ulong _settled;
    private Exception? _fault;

    public static Confirms Of(IChannel channel)
    {
        var confirms = new Confirms();
        channel.BasicAcksAsync += (_, ack) => confirms.Settle(ack.DeliveryTag, ack.Multiple, isTaken: true);
        channel.BasicNacksAsync += (_, nack) => confirms.Settle(nack.DeliveryTag, nack.Multiple, isTaken: false);
        channel.ChannelShutdownAsync += (_, reason) => confirms.Fail(new IOException($"The channel closed: {reason.ReplyText}"));
        return confirms;
    }

    /// <summary>Call before each publish, in the order of publishing.</summary>
    /// <param name="isOptional">Whether the broker may turn the message down, as a caller's full reply queue does.</param>
    public void Expect(bool isOptional = false)
    {
        lock (_gate)
        {
            _published++;
            if (isOptional)
            {
                _optional.Enqueue(_published);
                _isOptional.Add(_published);
            }
        }
    }

    /// <summary>Completes once the broker has taken everything published so far.</summary>
    public Task WhenAllTaken()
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

    internal Task Settle(ulong tag, bool multiple, bool isTaken)
    {
        lock (_gate)
        {
            for (var each = multiple ? _settled + 1 : tag; !isTaken && each <= tag; each++)
            {
                if (!_isOptional.Contains(each) && !_early.Contains(each))
                {
                    return Fail(new IOException("The broker turned a message down. A queue that it goes to is full or unavailable."));
                }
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

            while (_optional.TryPeek(out var oldest) && oldest <= _settled)
            {
                _isOptional.Remove(_optional.Dequeue());
            }

            while (_waiting.TryPeek(out var waiter) && waiter.Through <= _settled)
            {
                _waiting.Dequeue().Done.SetResult();
            }

            return Task.CompletedTask;
        }
    }

    private Task Fail(Exception fault)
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
}
