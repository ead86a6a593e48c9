using System.Text;
using RabbitMQ.Client;
using VcQueue.Journal;

namespace VcQueue.Worker.Tests;

/// <summary>
/// A queue with one consumer. It may lose whatever it has not confirmed, and forget acknowledgements, as a broker that crashes does.
/// </summary>
internal sealed class SimulatedBroker(IReadOnlyList<string> messages, Random random, Faults faults)
{
    private int _acknowledged;
    private int _everDelivered;

    /// <summary>What subscribers got, repeats and all.</summary>
    public List<RecordedEvent> Published { get; } = [];

    /// <summary>The answer that each message's sender got, by the message's index.</summary>
    public HashSet<int> Answered { get; } = [];

    public HashSet<string> Kept { get; } = [];

    public bool IsDrained => _acknowledged == messages.Count;

    /// <summary>The indexes of the quotes, which may be acknowledged before they are answered.</summary>
    public HashSet<int> Quotes { get; } = [];

    public Connection Connect() => new(this, messages, random, faults);

    internal sealed class Connection(SimulatedBroker broker, IReadOnlyList<string> messages, Random random, Faults faults) : IEventChannel
    {
        private const int Prefetch = 24;

        private readonly int _first = broker._acknowledged;
        private readonly Queue<Action> _unconfirmed = [];
        private int _next = broker._acknowledged;

        /// <summary>Once set, nothing more gets through.</summary>
        public FaultKind? Fault { get; private set; }

        public int Backlog => messages.Count - _next;

        public Delivery? Deliver()
        {
            if (Fault is not null || _next == messages.Count || _next - broker._acknowledged == Prefetch)
            {
                return null;
            }

            var (index, isRedelivery) = (_next++, _next <= broker._everDelivered);
            broker._everDelivered = Math.Max(broker._everDelivered, _next);
            var properties = new BasicProperties { ReplyTo = "sender" };
            var delivery = new Delivery((ulong)(_next - _first), isRedelivery, properties, Encoding.UTF8.GetBytes(messages[index]));
            broker.Quotes.UnionWith(MessageKinds.IsQuestion(delivery.Command) ? [index] : []);
            return delivery;
        }

        public void Confirm(int most)
        {
            if (_unconfirmed.Count > 0 && Survives(FaultPoint.Confirm))
            {
                for (; most > 0 && Fault is null && _unconfirmed.TryDequeue(out var arrive); most--)
                {
                    arrive();
                }
            }
        }

        public void Break(FaultKind kind) => Fault = Fault == FaultKind.Crash ? Fault : kind;

        /// <summary>Some of what was on its way arrives all the same, and some of what was acknowledged comes again.</summary>
        public void Close()
        {
            Break(FaultKind.Outage);
            foreach (var arrive in _unconfirmed.Take(random.Next(_unconfirmed.Count + 1)))
            {
                arrive();
            }

            broker._acknowledged -= random.Next(4) == 0 ? random.Next(broker._acknowledged + 1) : 0;
        }

        public ValueTask PublishAsync(RecordedEvent body, Delivery? cause, TraceParent? trace, CancellationToken token) =>
            new(Send(FaultPoint.Publish, () => broker.Published.Add(body)));

        public void Reply(Reply reply, Delivery cause, TraceParent? trace) =>
            Send(FaultPoint.Reply, () => broker.Answered.Add(_first + (int)cause.Tag - 1));

        public ValueTask KeepAsync(Delivery invalid, Refused refusal, CancellationToken token) =>
            new(Send(FaultPoint.Keep, () => broker.Kept.Add(Encoding.UTF8.GetString(invalid.Original!.Value.Body))));

        public Task WhenConfirmed()
        {
            var confirmed = new TaskCompletionSource();
            _unconfirmed.Enqueue(() => _ = Fault is null && confirmed.TrySetResult());
            return confirmed.Task;
        }

        public ValueTask AcknowledgeAsync(ulong tag, CancellationToken token)
        {
            if (Survives(FaultPoint.Acknowledge))
            {
                Assert.InRange(_first + (int)tag, broker._acknowledged + 1, _next);
                broker._acknowledged = _first + (int)tag;
                Assert.True(
                    broker.Answered.IsSupersetOf(Enumerable.Range(0, broker._acknowledged).Except(broker.Quotes)),
                    "A command was acknowledged too early.");
            }

            return ValueTask.CompletedTask;
        }

        private Task Send(FaultPoint point, Action arrive)
        {
            if (Survives(point))
            {
                _unconfirmed.Enqueue(arrive);
            }

            // A socket that nobody reads takes some more, and then blocks.
            return Fault == FaultKind.Stall && random.Next(4) == 0 ? new TaskCompletionSource().Task : Task.CompletedTask;
        }

        private bool Survives(FaultPoint point) => (Fault ??= faults.At(point)) is null;
    }
}
