using System.Diagnostics;
using System.Security.Cryptography;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;
using VcQueue.Worker;

namespace VcQueue.Benchmarks;

/// <summary>Each contender drains a full queue, timed at a subscriber from its first event to its last. They take turns.</summary>
internal sealed class Throughput(Bench bench)
{
    private const int Rounds = 3;
    private const int Commands = 30_000;
    private const int CommandsOneAtATime = 2_000;

    private string? _firstEvents;

    /// <returns>The worker's commands a second.</returns>
    public async Task<double> ReportAsync()
    {
        Contender[] contenders =
        [
            new("vcqueue", Commands, Bench.StartWorkerAsync),
            new("plain RabbitMQ.Client", Commands, options => PlainWorker.StartAsync(options, oneAtATime: false)),
            new("one message at a time", CommandsOneAtATime, options => PlainWorker.StartAsync(options, oneAtATime: true)),
        ];

        // Round 0 is for the compiler, and does not count.
        for (var round = 0; round <= Rounds; round++)
        {
            foreach (var contender in contenders)
            {
                var result = await DrainAsync(contender);
                Console.Error.WriteLine(
                    $"round {round} of {Rounds}: {contender.Name}, {result.Rate:N0} a second, {result.Cpu:N0} µs CPU each");
                contender.Results.AddRange(round == 0 ? [] : [result]);
            }
        }

        var ours = Median(contenders[0].Results.Select(result => result.Rate));
        Console.WriteLine("\n| broker to broker | commands/s, median | range | CPU µs each, without the broker's | vcqueue is |");
        Console.WriteLine("| --- | --- | --- | --- | --- |");
        foreach (var contender in contenders)
        {
            var rates = contender.Results.ConvertAll(result => result.Rate);
            Console.WriteLine(
                $"| {contender.Name} | {Median(rates):N0} | {rates.Min():N0} to {rates.Max():N0} "
                + $"| {Median(contender.Results.Select(result => result.Cpu)):N0} | {ours / Median(rates):F2}× |");
        }

        return ours;
    }

    private async Task<(double Rate, double Cpu)> DrainAsync(Contender contender)
    {
        var options = bench.NewSubstrate();
        await using var connection = await bench.Broker.ConnectAsync();
        var channel = await Confirms.OpenChannelAsync(connection, CancellationToken.None);
        await FillAsync(channel, options.Substrate, contender.Commands);

        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var done = new TaskCompletionSource<(double, double)>(TaskCreationOptions.RunContinuationsAsynchronously);
        var (seen, clock, cpuAtFirst) = (0, new Stopwatch(), TimeSpan.Zero);
        var subscriber = new AsyncEventingBasicConsumer(channel);
        subscriber.ReceivedAsync += (_, message) =>
        {
            if (++seen == 1)
            {
                clock.Start();
                cpuAtFirst = Environment.CpuUsage.TotalTime;
            }

            hash.AppendData(seen <= CommandsOneAtATime ? message.Body.Span : []);
            if (seen == contender.Commands)
            {
                done.SetResult((seen / clock.Elapsed.TotalSeconds, (Environment.CpuUsage.TotalTime - cpuAtFirst).TotalMicroseconds / seen));
            }

            return Task.CompletedTask;
        };
        var events = await channel.QueueDeclareAsync();
        await channel.QueueBindAsync(events, BrokerNames.EventExchange, $"{options.Substrate}.*");
        await channel.BasicConsumeAsync(events, autoAck: true, subscriber);
        await using (await contender.Start(options))
        {
            await done.Task.WaitAsync(Testing.Wait.Deadline);
        }

        await channel.QueueDeleteAsync(BrokerNames.Commands(options.Substrate));
        await connection.CloseAsync();
        var firstEvents = Convert.ToHexString(hash.GetHashAndReset());
        return (_firstEvents ??= firstEvents) == firstEvents
            ? await done.Task
            : throw new InvalidOperationException($"'{contender.Name}' published other events than the rest.");
    }

    private static async Task FillAsync(IChannel channel, string substrate, int count)
    {
        var confirms = Confirms.Of(channel);
        await BrokerTopology.DeclareAsync(channel, substrate, CancellationToken.None);
        foreach (var request in Bench.Requests(count))
        {
            confirms.Expect();
            await channel.BasicPublishAsync("", BrokerNames.Commands(substrate), false, new BasicProperties { Persistent = true }, request);
        }

        await confirms.WhenAllSettled();
    }

    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(Rounds / 2);

    private sealed record Contender(string Name, int Commands, Func<WorkerOptions, Task<IAsyncDisposable>> Start)
    {
        public List<(double Rate, double Cpu)> Results { get; } = [];
    }
}
