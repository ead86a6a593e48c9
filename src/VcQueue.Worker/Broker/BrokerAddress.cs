using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using RabbitMQ.Client;
using RabbitMQ.Client.Exceptions;
using VcQueue.Workloads;

namespace VcQueue.Worker;

/// <summary>Where a broker is, and how to sign in. Its text form holds no password.</summary>
public sealed class BrokerAddress
{
    private readonly AmqpTcpEndpoint[] _nodes;
    private readonly string _user;
    private readonly string _password;
    private readonly X509Certificate2Collection? _authorities;

    /// <param name="url">
    /// <c>amqp://USER:PASSWORD@HOST:PORT/VHOST</c>, or <c>amqps://</c>. The nodes of a cluster are listed as <c>HOST:PORT,HOST:PORT</c>.
    /// </param>
    /// <param name="authoritiesFile">A PEM file with the authorities to trust, in place of the system's.</param>
    /// <exception cref="InputException">The URL or the file is not valid.</exception>
    public BrokerAddress(string url, string? authoritiesFile = null)
    {
        var (scheme, rest) = url.Trim().Split("://", 2) is [var before, var after] ? (before.ToLowerInvariant(), after) : ("", "");
        var (hostsStart, isSecure) = (rest.LastIndexOf('@') + 1, scheme == "amqps");
        var (hosts, path) = rest[hostsStart..].Split('/', 2) is [var left, var right] ? (left, right) : (rest[hostsStart..], "");
        if (scheme is not ("amqp" or "amqps") || path.AsSpan().ContainsAny("/?#"))
        {
            throw Malformed();
        }

        var login = hostsStart == 0 ? ["guest", "guest"] : rest[..(hostsStart - 1)].Split(':', 2);
        (_user, _password) = (Uri.UnescapeDataString(login[0]), Uri.UnescapeDataString(login.ElementAtOrDefault(1) ?? ""));
        VirtualHost = path.Length == 0 ? "/" : Uri.UnescapeDataString(path);
        _authorities = authoritiesFile is null ? null
            : isSecure ? ReadAuthorities(authoritiesFile)
            : throw new InputException("A CA file is given, but amqp:// is not encrypted. Start the broker's URL with amqps://.");
        _nodes = [.. hosts.Split(',').Select(host => NodeOf(host, isSecure))];
    }

    internal string VirtualHost { get; }

    internal int NodeCount => _nodes.Length;

    /// <summary>Opens a connection to the first node that answers. It does not reconnect by itself.</summary>
    public Task<IConnection> ConnectAsync(string name, CancellationToken token)
    {
        var factory = new ConnectionFactory();
        Configure(factory, 0);
        return factory.CreateConnectionAsync(_nodes, name, token);
    }

    public override string ToString() =>
        $"{(_nodes[0].Ssl.Enabled ? "amqps" : "amqp")}://{string.Join(',', _nodes.Select(node => $"{node.HostName}:{node.Port}"))}"
        + $"/{(VirtualHost == "/" ? "" : Uri.EscapeDataString(VirtualHost))}";

    internal string Describe(Exception fault) => $"The broker at {this} cannot be used: {CauseOf(fault)}";

    internal AmqpTcpEndpoint Node(int attempt) => _nodes[attempt % _nodes.Length];

    internal void Configure(ConnectionFactory factory, int attempt)
    {
        var node = Node(attempt);
        (factory.UserName, factory.Password, factory.VirtualHost) = (_user, _password, VirtualHost);
        (factory.HostName, factory.Port, factory.Ssl) = (node.HostName, node.Port, node.Ssl);
        factory.AutomaticRecoveryEnabled = false;
        factory.RequestedConnectionTimeout = TimeSpan.FromSeconds(5);

        // The broker hands the queue to another worker only once it has missed this one's heartbeats.
        factory.RequestedHeartbeat = TimeSpan.FromSeconds(5);

        // A larger message than the client takes ends the connection, again on each redelivery. No broker allows more than this.
        factory.MaxInboundMessageBodySize = 512 << 20;
    }

    private AmqpTcpEndpoint NodeOf(string host, bool isSecure)
    {
        if (!Uri.TryCreate($"amqp://{host.Trim()}", UriKind.Absolute, out var node) || node.IdnHost.Length == 0 || node.PathAndQuery != "/")
        {
            throw Malformed();
        }

        // Built here because MassTransit's own settings accept a certificate that no authority has signed.
        var tls = new SslOption(node.IdnHost, enabled: isSecure)
        {
            Version = SslProtocols.None,
            CertificateValidationCallback = _authorities is null ? null : IsSignedByOurAuthorities,
        };
        return new AmqpTcpEndpoint(node.IdnHost, node.Port > 0 ? node.Port : isSecure ? 5671 : 5672, tls);
    }

    private bool IsSignedByOurAuthorities(object sender, X509Certificate? certificate, X509Chain? offered, SslPolicyErrors errors)
    {
        if (certificate is not X509Certificate2 leaf || (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) != SslPolicyErrors.None)
        {
            return false;
        }

        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.ApplicationPolicy.Add(new Oid("1.3.6.1.5.5.7.3.1", "server authentication"));
        chain.ChainPolicy.CustomTrustStore.AddRange(_authorities!);
        chain.ChainPolicy.ExtraStore.AddRange(offered?.ChainPolicy.ExtraStore ?? []);
        return chain.Build(leaf);
    }

    private static X509Certificate2Collection ReadAuthorities(string path)
    {
        var authorities = new X509Certificate2Collection();
        try
        {
            authorities.ImportFromPemFile(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new InputException($"The broker's CA file '{path}' cannot be read: {fault.Message}");
        }

        return authorities.Count > 0 ? authorities : throw new InputException($"The broker's CA file '{path}' holds no PEM certificate.");
    }

    private static string CauseOf(Exception fault) => fault switch
    {
        OperationInterruptedException { ShutdownReason: { } reason } => reason.ReplyText,
        AuthenticationFailureException => "it did not accept the user and password.",
        { InnerException: { } inner } => CauseOf(inner),
        _ => fault.Message,
    };

    // The URL is not repeated, since it may hold a password.
    private static InputException Malformed() => new(
        "The broker must be given as amqp://USER:PASSWORD@HOST:PORT/VHOST or amqps://…, with no query. Write '/' in a name as %2F.");
}
