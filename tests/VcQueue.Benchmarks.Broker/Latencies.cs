using RabbitMQ.Client;
using RabbitMQ.Client.Events;
using VcQueue.Worker;

namespace VcQueue.Benchmarks;

/// <summary>From sending a command to its reply, as <c>vcqueue load</c> measures it, at a steady rate.</summary>
internal sealed class Latencies(Bench bench)
{
    private const int Seconds = 8;

    public async Task ReportAsync(double rate)
    {
        Console.WriteLine($"\n| at {rate:N0} commands/s | p50 ms | p99 ms |\n| --- | --- | --- |");
        await ReportAsync("vcqueue", Bench.StartWorkerAsync, rate);
        await ReportAsync("broker echo", StartEchoAsync, rate);
    }

    private async Task ReportAsync(string name, Func<WorkerOptions, Task<IAsyncDisposable>> start, double rate)
    {
        var options = bench.NewSubstrate();
        var load = new LoadOptions(options.Broker!) { Substrate = options.Substrate, Rate = rate };
        await using var running = await start(options);
        var (commands, warmUp) = (bench.Commands((int)((2 + Seconds) * rate)), (int)(2 * rate));
        await new LoadRun(load).RunAsync(commands[..warmUp], CancellationToken.None);
        var run = new LoadRun(load);
        await run.RunAsync(commands[warmUp..], CancellationToken.None);
        var latency = run.Report().LatencyMilliseconds!;
        Console.WriteLine($"| {name} | {latency.P50:F1} | {latency.P99:F1} |");
    }

    // The same quorum queue, and nothing else: each message goes straight back.
    private async Task<IAsyncDisposable> StartEchoAsync(WorkerOptions options)
    {
        var connection = await bench.Broker.ConnectAsync();
        var channel = await connection.CreateChannelAsync();
        await BrokerTopology.DeclareAsync(channel, options.Substrate, CancellationToken.None);
        var consumer = new AsyncEventingBasicConsumer(channel);
        consumer.ReceivedAsync += async (_, message) =>
        {
            var properties = new BasicProperties { CorrelationId = message.BasicProperties.CorrelationId };
            await channel.BasicPublishAsync("", message.BasicProperties.ReplyTo!, false, properties, message.Body);
            await channel.BasicAckAsync(message.DeliveryTag, multiple: false);
        };
        await channel.BasicQosAsync(0, CommandEndpoint.Prefetch, global: false);
        await channel.BasicConsumeAsync(BrokerNames.Commands(options.Substrate), autoAck: false, consumer);
        return connection;
    }
}
