using System.Security.Authentication;
using System.Security.Cryptography;
using Npgsql;

namespace VcQueue.Journal;

/// <summary>What the driver's exceptions mean.</summary>
internal static class PostgresFaults
{
    // The driver has no code for its own refusals. Should their wording change, they are retried, which is the safe side.
    private static readonly string[] DriverRefusals =
        ["No password", "SSL connection requested", "ChannelBinding", "authentication method"];

    /// <summary>Whether it comes of a setting, a password or a permission, which waiting does not mend.</summary>
    public static bool IsRefusal(Exception fault) => fault switch
    {
        PostgresException server => server.SqlState
            is PostgresErrorCodes.InvalidPassword or PostgresErrorCodes.InvalidAuthorizationSpecification
            or PostgresErrorCodes.InvalidCatalogName or PostgresErrorCodes.InvalidSchemaName or PostgresErrorCodes.InsufficientPrivilege,
        FileNotFoundException or CryptographicException or AuthenticationException or ArgumentException => true,
        NpgsqlException => DriverRefusals.Any(words => fault.Message.Contains(words, StringComparison.OrdinalIgnoreCase))
            || (fault.InnerException is { } inner && IsRefusal(inner)),
        _ => false,
    };

    public static bool IsDamage(PostgresException fault) => fault.SqlState
        is PostgresErrorCodes.DataCorrupted or PostgresErrorCodes.IndexCorrupted or PostgresErrorCodes.UniqueViolation
        or PostgresErrorCodes.UndefinedTable or PostgresErrorCodes.UndefinedColumn;

    public static string CauseOf(Exception fault) => (fault as PostgresException)?.MessageText
        ?? (fault.InnerException is { } inner ? $"{fault.Message}: {inner.Message}" : fault.Message);
}
