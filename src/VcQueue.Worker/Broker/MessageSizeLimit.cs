using System.Globalization;
using System.Text.RegularExpressions;
using RabbitMQ.Client;

namespace VcQueue.Worker;

/// <summary>
/// The broker's <c>max_message_size</c>. AMQP has no way to ask for it, but the broker names it when it closes a channel over a
/// message that is too large.
/// </summary>
internal sealed partial class MessageSizeLimit
{
    private volatile int _bytes = int.MaxValue;

    /// <summary>The largest body that is not known to be refused.</summary>
    public int Bytes => _bytes;

    [GeneratedRegex(@"message size \d+ is larger than (?:configured )?max size (\d{1,9})\b")]
    private static partial Regex TooLarge { get; }

    /// <returns>Whether the channel was closed over a message's size.</returns>
    public bool LearnFrom(IChannel channel)
    {
        if (TooLarge.Match(channel.CloseReason?.ReplyText ?? "") is not { Success: true } refusal)
        {
            return false;
        }

        _bytes = int.Parse(refusal.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        return true;
    }

    /// <summary>For when the broker has been away, and may come back with a higher limit.</summary>
    public void Forget() => _bytes = int.MaxValue;
}
