using System.Globalization;
using VcQueue.Journal.Benchmarks;
using VcQueue.Testing;

// Grows one journal of each kind to each number of commands, and restarts a real worker on it there.
// Arguments: the numbers of commands; "retention", to keep events and ids for a day; "SQLite" or "PostgreSQL", for that store alone.
// With "questions", and perhaps "ecmp", it times the routes that search the live clusters instead.
var retention = args.Contains("retention") ? TimeSpan.FromDays(1) : (TimeSpan?)null;
long[] sizes = [.. args.Where(word => word.All(char.IsAsciiDigit)).Select(size => long.Parse(size, CultureInfo.InvariantCulture)).Order()];
sizes = sizes.Length > 0 ? sizes : retention is null ? [100_000, 1_000_000] : [1_000_000, 3_000_000, 10_000_000];
using var directory = new TempDirectory();
if (args is ["questions", .. var routing])
{
    await Questions.RunAsync(directory.File("journal.db"), routing is ["ecmp"] ? VcQueue.Core.Routing.Ecmp : VcQueue.Core.Routing.Path);
    return;
}

await using var postgres = await Postgres.StartAsync();
(string Name, string Address)[] stores = [("SQLite", directory.File("journal.db")), ("PostgreSQL", await postgres.CreateDatabaseAsync())];

Console.WriteLine("| store | commands | events | live clusters | size, MB | journal, µs a command | restart, s | peak memory, MB |");
Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- | --- |");
foreach (var (name, store) in stores.Where(store => args.Contains(store.Name) || !stores.Any(other => args.Contains(other.Name))))
{
    using var history = new GrowingHistory(store, retention);
    foreach (var size in sizes.Prepend(0))
    {
        await Console.Error.WriteLineAsync($"{name}: writing up to {size:N0} commands");
        var (events, clusters, microseconds) = history.GrowTo(size);
        var megabytes = SizeOf(store) / 1e6;
        var (seconds, peakBytes) = await Restart.MeasureAsync(store, events);
        Console.WriteLine(
            $"| {name} | {size:N0} | {events:N0} | {clusters} | {megabytes:F0} " +
            $"| {microseconds:F0} | {seconds:F2} | {peakBytes / 1e6:F0} |");
    }
}

long SizeOf(string store)
{
    if (File.Exists(store))
    {
        return new FileInfo(store).Length;
    }

    using var connection = postgres.Connect(store);
    using var command = new Npgsql.NpgsqlCommand("SELECT pg_database_size(current_database())", connection);
    return (long)command.ExecuteScalar()!;
}
