using System.Text.RegularExpressions;
using Npgsql;

namespace VcQueue.Journal;

/// <summary>Reads the URLs that <c>psql</c> takes. An error repeats no value: any could be a misplaced password.</summary>
internal static partial class PostgresUrl
{
    private const int DefaultDeadlineSeconds = 5;

    private static readonly Dictionary<string, string> Parameters = new(StringComparer.OrdinalIgnoreCase)
    {
        ["host"] = "Host",
        ["port"] = "Port",
        ["dbname"] = "Database",
        ["user"] = "Username",
        ["password"] = "Password",
        ["passfile"] = "Passfile",
        ["sslmode"] = "SSL Mode",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["sslpassword"] = "SSL Password",
        ["channel_binding"] = "Channel Binding",
        ["gssencmode"] = "GSS Encryption Mode",
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
        ["options"] = "Options",
        ["search_path"] = "Search Path",
    };

    [GeneratedRegex(
        @"^[a-z]+://((?<user>[^:/?]*)(:(?<password>[^/?]*))?@)?" +
        @"(?<hosts>((\[[0-9a-f:.]+\]|[\w.%-]+)(:(?<port>[0-9]{1,5}))?(,|(?=[/?]|$)))*)" +
        @"(/(?<database>[^?@]*))?(\?(?<query>.*))?$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Shape { get; }

    public static bool Matches(string address) =>
        address.TrimStart().StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
        || address.TrimStart().StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);

    public static NpgsqlConnectionStringBuilder Parse(string url)
    {
        if (Shape.Match(url.Trim()) is not { Success: true, Groups: var parts })
        {
            throw Bad("is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE. In a password, write / as %2F and ? as %3F");
        }

        if (parts["port"].Captures.Any(port => !ushort.TryParse(port.ValueSpan, out var number) || number == 0))
        {
            throw Bad("has a port that is not from 1 to 65535");
        }

        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = Part("hosts"),
            Username = Part("user"),
            Password = Part("password"),
            Database = Part("database"),
            ApplicationName = "vcqueue",
            Timeout = DefaultDeadlineSeconds,
            CancellationTimeout = -1,
            TcpKeepAlive = true,
            TcpKeepAliveTime = 15,
            Pooling = false,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        foreach (var pair in parts["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            Set(settings, pair.Split('=', 2));
        }

        // In libpq 0 means no deadline, and here every wait has one.
        settings.CommandTimeout = settings.Timeout = settings.Timeout == 0 ? DefaultDeadlineSeconds : settings.Timeout;
        CheckAsLibpqDoes(settings);
        return string.IsNullOrEmpty(settings.Host?.Trim(',')) ? throw Bad("names no host") : settings;

        string? Part(string name) => parts[name].Length == 0 ? null : Uri.UnescapeDataString(parts[name].Value);
    }

    // The driver checks no certificate under 'require', and lets a server skip channel binding by asking for another method.
    private static void CheckAsLibpqDoes(NpgsqlConnectionStringBuilder settings)
    {
        if (settings.RootCertificate == "system")
        {
            (settings.RootCertificate, settings.SslMode) = (null, SslMode.VerifyFull);
        }

        var hasRoot = !string.IsNullOrEmpty(settings.RootCertificate ?? Environment.GetEnvironmentVariable("PGSSLROOTCERT"))
            || File.Exists(Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".postgresql", "root.crt"));
        if (settings.SslMode == SslMode.Require && hasRoot)
        {
            settings.SslMode = SslMode.VerifyCA;
        }

        if (settings.ChannelBinding == ChannelBinding.Require)
        {
            settings.RequireAuth = "ScramSHA256";
        }
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, string[] pair)
    {
        if (pair is not [var name, var escaped] || !Parameters.TryGetValue(name, out var keyword))
        {
            throw Bad($"has a parameter that is not one of {string.Join(", ", Parameters.Keys)}");
        }

        var value = Uri.UnescapeDataString(escaped);
        try
        {
            settings[keyword] = keyword == "SSL Mode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }
        catch (Exception fault) when (fault is ArgumentException or FormatException or OverflowException)
        {
            throw Bad($"has a value for '{name}' that is not valid");
        }
    }

    private static JournalAccessException Bad(string problem) => new($"The store's URL {problem}.");
}
