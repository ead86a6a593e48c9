using System.Diagnostics;
using System.Security.Cryptography;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;
using VcQueue.Worker;

namespace VcQueue.Benchmarks;

/// <summary>Each contender drains a full queue, timed at a subscriber from its first event to its last. They take turns.</summary>
internal sealed class Throughput(Bench bench, bool isQuick)
{
    private const int CommandsOneAtATime = 2_000;

    private readonly int _rounds = isQuick ? 3 : 15;
    private readonly List<byte[]> _commands = bench.Commands(isQuick ? 10_000 : 30_000);
    private string? _firstEvents;

    /// <returns>The worker's commands a second.</returns>
    public async Task<double> ReportAsync()
    {
        Contender[] contenders =
        [
            new("vcqueue", _commands.Count, Bench.StartWorkerAsync),
            new("plain RabbitMQ.Client", _commands.Count, options => PlainWorker.StartAsync(options, oneAtATime: false)),
            new("one message at a time", CommandsOneAtATime, options => PlainWorker.StartAsync(options, oneAtATime: true)),
        ];
        contenders = isQuick ? contenders[..2] : contenders;

        // Round 0 is for the compiler, and does not count.
        for (var round = 0; round <= _rounds; round++)
        {
            foreach (var contender in contenders)
            {
                var result = await DrainAsync(contender);
                Console.Error.WriteLine(
                    $"round {round} of {_rounds}: {contender.Name}, {result.Rate:N0} a second, {result.Cpu:N0} µs CPU each");
                contender.Results.AddRange(round == 0 ? [] : [result]);
            }
        }

        var ours = Median(contenders[0].Results.Select(result => result.Rate));
        Console.WriteLine(
            "\n| in steady use | accepted | commands/s, median | range | CPU µs each, without the broker's | vcqueue is |");
        Console.WriteLine("| --- | --- | --- | --- | --- | --- |");
        foreach (var contender in contenders)
        {
            var rates = contender.Results.ConvertAll(result => result.Rate);
            Console.WriteLine(
                $"| {contender.Name} | {Median(contender.Results.Select(result => result.Accepted)):P0} "
                + $"| {Median(rates):N0} | {rates.Min():N0} to {rates.Max():N0} "
                + $"| {Median(contender.Results.Select(result => result.Cpu)):N0} | {ours / Median(rates):F2}× |");
        }

        return ours;
    }

    private async Task<Result> DrainAsync(Contender contender)
    {
        var options = bench.NewSubstrate();
        await using var connection = await bench.Broker.ConnectAsync();
        var channel = await Confirms.OpenChannelAsync(connection, CancellationToken.None);
        await FillAsync(channel, options.Substrate, _commands[..contender.Commands]);

        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var (accepted, rejected) = (0, 0);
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
            accepted += message.RoutingKey.EndsWith(".accepted", StringComparison.Ordinal) ? 1 : 0;
            rejected += message.RoutingKey.EndsWith(".rejected", StringComparison.Ordinal) ? 1 : 0;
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
        if ((_firstEvents ??= firstEvents) != firstEvents)
        {
            throw new InvalidOperationException($"'{contender.Name}' published other events than the rest.");
        }

        var (rate, cpu) = await done.Task;
        return accepted >= rejected
            ? new Result(rate, cpu, accepted / (double)(accepted + rejected))
            : throw new InvalidOperationException($"'{contender.Name}' accepted {accepted} requests, and rejected {rejected}.");
    }

    private static async Task FillAsync(IChannel channel, string substrate, List<byte[]> commands)
    {
        var confirms = Confirms.Of(channel);
        await BrokerTopology.DeclareAsync(channel, substrate, CancellationToken.None);
        foreach (var command in commands)
        {
            confirms.Expect();
            await channel.BasicPublishAsync("", BrokerNames.Commands(substrate), false, new BasicProperties { Persistent = true }, command);
        }

        await confirms.WhenAllSettled();
    }

    private double Median(IEnumerable<double> values) => values.Order().ElementAt(_rounds / 2);

    /// <param name="Accepted">The share of the requests.</param>
    private sealed record Result(double Rate, double Cpu, double Accepted);

    private sealed record Contender(string Name, int Commands, Func<WorkerOptions, Task<IAsyncDisposable>> Start)
    {
        public List<Result> Results { get; } = [];
    }
}
