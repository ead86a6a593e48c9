using Npgsql;

namespace VcQueue.Journal;

/// <summary>A PostgreSQL database. Any number of processes may open it: the epoch in each head keeps one writer to a substrate.</summary>
internal sealed class PostgresStore(NpgsqlConnectionStringBuilder settings) : Store
{
    private NpgsqlDataSource? _source;

    public override string Name { get; } = $"postgres://{settings.Host}/{settings.Database}";

    public override void OpenForWriting(bool create)
    {
    }

    public override Database Connect() => new PostgresDatabase(Name, _source ??= NewSource());

    public override void Dispose() => _source?.Dispose();

    private NpgsqlDataSource NewSource()
    {
        var builder = new NpgsqlDataSourceBuilder(settings.ConnectionString) { Name = Name };
        builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false));
        if (settings.Host!.Contains(',', StringComparison.Ordinal))
        {
            builder.ConnectionStringBuilder.TargetSessionAttributes = "primary";
        }

        try
        {
            return builder.Build();
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            throw new JournalAccessException($"The journal '{Name}' cannot be opened with the settings in its URL. {fault.Message}");
        }
    }
}
