using VcQueue.Benchmarks;
using VcQueue.Testing;

string[] known = ["throughput", "latency", "memory"];
var isQuick = args is ["quick"];
var parts = isQuick ? ["throughput"] : args.Length == 0 ? known : args;
if (parts.Except(known).Any())
{
    Console.Error.WriteLine($"Name any of {string.Join(", ", known)}, or nothing for all; or quick, for a short run of the first.");
    return 2;
}

await using var broker = await Broker.StartAsync();
using var directory = new TempDirectory();
var bench = new Bench(broker, directory);
Console.WriteLine(
    $"{Environment.ProcessorCount} cores for the broker, the worker and its clients together; journals in {Path.GetTempPath()}");
if (parts.Contains("throughput") || parts.Contains("latency"))
{
    var topRate = await new Throughput(bench, isQuick).ReportAsync();
    if (parts.Contains("latency"))
    {
        await new Latencies(bench).ReportAsync(topRate / 10);
    }
}

if (parts.Contains("memory"))
{
    await new PeakMemory(bench).ReportAsync();
}

return 0;
