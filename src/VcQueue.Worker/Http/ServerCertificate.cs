using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Logging;
using VcQueue.Workloads;

namespace VcQueue.Worker;

/// <summary>The certificate of the HTTPS listener, from PEM files. A renewed one is taken up without a restart.</summary>
internal sealed class ServerCertificate : IDisposable
{
    private readonly WatchedFiles<SslStreamCertificateContext> _files;

    private ServerCertificate(string certificateFile, string keyFile, TimeProvider time, ILogger logger) =>
        _files = new([certificateFile, keyFile], texts => Parse(certificateFile, texts[0], texts[1]), time, logger);

    /// <summary>Null if no address is an HTTPS one.</summary>
    /// <exception cref="InputException">The addresses and the files do not go together, or the files are not valid.</exception>
    public static ServerCertificate? For(HttpOptions http, TimeProvider time, ILogger logger) =>
        (http.Urls.Any(url => url.StartsWith("https:", StringComparison.OrdinalIgnoreCase)), http.CertificateFile, http.KeyFile) switch
        {
            (false, null, null) => null,
            (true, { } certificate, var key) => new ServerCertificate(certificate, key ?? certificate, time, logger),
            (true, _, _) => throw new InputException("An https:// address needs --tls-cert-file, and --tls-key-file if the key is apart."),
            _ => throw new InputException("A certificate is given, but no address would use it. Give --urls an https:// address."),
        };

    public void ApplyTo(HttpsConnectionAdapterOptions https)
    {
        https.ServerCertificateSelector = (_, _) => _files.Value.TargetCertificate;
        https.OnAuthenticate = (_, ssl) => (ssl.ServerCertificateSelectionCallback, ssl.ServerCertificateContext) = (null, _files.Value);
    }

    public void Dispose() => _files.Dispose();

    private static SslStreamCertificateContext Parse(string path, string certificates, string key)
    {
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPem(certificates);

            // Windows cannot serve with a key that exists only in memory, and loading it from PKCS #12 stores it.
            using var parsed = X509Certificate2.CreateFromPem(certificates, key);
            var certificate = X509CertificateLoader.LoadPkcs12(parsed.Export(X509ContentType.Pkcs12), password: null);
            return SslStreamCertificateContext.Create(certificate, chain, offline: true);
        }
        catch (Exception fault) when (fault is CryptographicException or ArgumentException)
        {
            throw new InputException($"'{path}' and its key are no PEM certificate with a matching, unencrypted key: {fault.Message}");
        }
    }
}
