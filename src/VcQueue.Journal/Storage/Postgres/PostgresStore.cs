using Npgsql;

namespace VcQueue.Journal;

/// <summary>A PostgreSQL database. Any number of processes may open it: the epoch in each head keeps one writer to a substrate.</summary>
internal sealed class PostgresStore(NpgsqlConnectionStringBuilder settings) : Store
{
    private PostgresHosts? _hosts;

    public override string Name { get; } = $"postgres://{settings.Host}/{settings.Database}";

    public override void OpenForWriting(bool create)
    {
    }

    public override Database Connect() => new PostgresDatabase(Name, _hosts ??= new PostgresHosts(Name, settings));

    public override void Dispose() => _hosts?.Dispose();
}
