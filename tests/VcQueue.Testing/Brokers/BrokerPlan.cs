namespace VcQueue.Testing;

/// <summary>What a node is made from, wherever it runs.</summary>
/// <param name="Number">Its place among the nodes of its cluster, from 0.</param>
/// <param name="Nodes">The size of that cluster.</param>
/// <param name="Directory">Its own directory, which holds any certificates.</param>
internal sealed record BrokerPlan(int Number, int Nodes, int Port, int? TlsPort, string Directory, BrokerOptions Options)
{
    /// <summary>The text of <c>enabled_plugins</c>.</summary>
    public string Plugins => TlsPort is null ? "[].\n" : "[rabbitmq_auth_mechanism_ssl].\n";

    public string AdvancedConfig => $"[{{rabbit, [{Options.AdvancedConfig}]}}].\n";

    /// <summary>The text of <c>rabbitmq.conf</c>.</summary>
    public string Config(string listener, string tlsListener, string certificates, Func<int, string> nameOfNode)
    {
        List<string> lines = [$"listeners.tcp.default = {listener}", $"default_user = {Broker.User}", $"default_pass = {Broker.Password}"];
        if (TlsPort is not null)
        {
            lines.Add($"listeners.ssl.default = {tlsListener}");
            lines.Add($"ssl_options.cacertfile = {certificates}/{TestCertificates.Authority}");
            lines.Add($"ssl_options.certfile = {certificates}/{TestCertificates.Certificate}");
            lines.Add($"ssl_options.keyfile = {certificates}/{TestCertificates.Key}");
            lines.AddRange(["ssl_options.verify = verify_peer", "ssl_options.fail_if_no_peer_cert = false"]);
            lines.AddRange(["auth_mechanisms.1 = PLAIN", "auth_mechanisms.2 = EXTERNAL", "ssl_cert_login_from = common_name"]);
        }

        // The first node forms the cluster, and the others join it.
        if (Number > 0)
        {
            lines.Add("cluster_formation.peer_discovery_backend = classic_config");
            lines.AddRange(Enumerable.Range(0, Nodes)
                .Select(node => $"cluster_formation.classic_config.nodes.{node + 1} = {nameOfNode(node)}"));
        }

        return string.Join('\n', [.. lines, Options.Config, ""]);
    }
}
