using System.Text.Json;
using System.Threading.Channels;
using RabbitMQ.Client;
using RabbitMQ.Client.Exceptions;

namespace VcQueue.Worker;

/// <summary>Sends a stream of commands through the broker, and times each one's answer.</summary>
public sealed class LoadRun(LoadOptions options)
{
    private readonly LoadTally _tally = new();

    /// <summary>The figures so far. Any thread may ask.</summary>
    public LoadReport Report() => _tally.Report();

    /// <summary>Returns once every command is answered.</summary>
    /// <exception cref="IOException">The broker cannot be reached, or answers have stopped coming.</exception>
    public async Task RunAsync(IEnumerable<byte[]> commands, CancellationToken token)
    {
        using var running = CancellationTokenSource.CreateLinkedTokenSource(token);
        var connection = await ConnectAsync(token);
        try
        {
            var client = await CommandClient.OpenAsync(connection, options.Substrate, token);
            var unanswered = Channel.CreateUnbounded<Task>();
            using var window = new SemaphoreSlim(options.Window);

            // The commands may come from a pipe, whose reads block.
            var sending = Task.Run(() => SendAsync(client, commands, window, unanswered.Writer, running.Token), token);
            var receiving = ReceiveAsync(unanswered.Reader, window, token);
            await await Task.WhenAny(sending, receiving);
            await receiving;
        }
        catch (RabbitMQClientException fault)
        {
            throw Unusable(fault);
        }
        finally
        {
            await running.CancelAsync();
            await Task.Run(() => connection.AbortAsync(TimeSpan.FromSeconds(1)), CancellationToken.None)
                .WaitAsync(TimeSpan.FromSeconds(2), CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task SendAsync(
        CommandClient client, IEnumerable<byte[]> commands, SemaphoreSlim window, ChannelWriter<Task> unanswered, CancellationToken token)
    {
        var pacer = new Pacer(options.Rate);
        foreach (var command in commands)
        {
            await pacer.WaitAsync(token);
            await window.WaitAsync(token);
            var sentAt = _tally.Sending();
            unanswered.TryWrite(TimeAsync(await client.SendAsync(command, null, token), sentAt));
        }

        unanswered.Complete();
    }

    private async Task TimeAsync(Task<ReplyMessage> answer, long sentAt) => _tally.Answered(TypeOf((await answer).Json), sentAt);

    private async Task ReceiveAsync(ChannelReader<Task> unanswered, SemaphoreSlim window, CancellationToken token)
    {
        await foreach (var answer in unanswered.ReadAllAsync(token))
        {
            try
            {
                await answer.WaitAsync(options.Timeout, token);
                window.Release();
            }
            catch (TimeoutException)
            {
                throw new IOException(
                    $"No answer came for {options.Timeout.TotalSeconds} s. Is a worker serving the substrate '{options.Substrate}' on "
                    + $"{options.Broker}? The commands that were sent stay in its queue.");
            }
        }
    }

    // The broker may still be starting, as when both are brought up together. A wrong password will not mend itself.
    private async Task<IConnection> ConnectAsync(CancellationToken token)
    {
        var giveUpAt = DateTime.UtcNow + options.Timeout;
        var retry = Backoff.Forever(fault => DateTime.UtcNow < giveUpAt && fault is BrokerUnreachableException
            && fault.GetBaseException() is System.Net.Sockets.SocketException);
        try
        {
            return await retry.ExecuteAsync(async _ => await options.Broker.ConnectAsync("vcqueue load", token), token);
        }
        catch (BrokerUnreachableException fault)
        {
            throw Unusable(fault);
        }
    }

    private IOException Unusable(Exception fault) => new(options.Broker.Describe(fault), fault);

    // Every event starts with its type, so the rest need not be read.
    private static string TypeOf(byte[] answer)
    {
        var json = new Utf8JsonReader(answer);
        return json.Read() && json.Read() && json.ValueTextEquals("type"u8) && json.Read() ? json.GetString()! : "unknown";
    }
}
