using System.Globalization;
using VcQueue.Journal.Benchmarks;
using VcQueue.Testing;

// Grows one journal of each kind to each number of commands, and restarts a real worker on it there.
long[] sizes = args.Length > 0 ? [.. args.Select(size => long.Parse(size, CultureInfo.InvariantCulture)).Order()] : [100_000, 1_000_000];
using var directory = new TempDirectory();
await using var postgres = await Postgres.StartAsync();
(string Name, string Address)[] stores = [("SQLite", directory.File("journal.db")), ("PostgreSQL", await postgres.CreateDatabaseAsync())];

Console.WriteLine("| store | commands | events | live clusters | size, MB | journal, µs a command | restart, s | peak memory, MB |");
Console.WriteLine("| --- | --- | --- | --- | --- | --- | --- | --- |");
foreach (var (name, store) in stores)
{
    using var history = new GrowingHistory(store);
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
