using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using VcQueue.Workloads;

namespace VcQueue.Worker;

/// <summary>The PEM files of an <c>amqps://</c> connection.</summary>
internal static class BrokerCertificates
{
    public static X509Certificate2Collection ReadAuthorities(string path) => ReadAll(path, "CA file");

    /// <summary>The client's certificate with its key, and then any intermediates of the file. Null if no file is named.</summary>
    public static X509Certificate2Collection? ReadClient(string? path, string? keyPath)
    {
        if (path is null)
        {
            return keyPath is null ? null : throw new InputException("A key for the broker is given, but no certificate.");
        }

        var chain = ReadAll(path, "client certificate");
        try
        {
            chain[0] = X509Certificate2.CreateFromPemFile(path, keyPath);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"'{keyPath ?? path}' does not give the unencrypted PEM key of the client certificate: {fault.Message}");
        }

        return chain;
    }

    /// <summary>Checks the name as usual, and the chain against these authorities in place of the system's.</summary>
    public static RemoteCertificateValidationCallback TrustOnly(X509Certificate2Collection roots) => (_, certificate, offered, errors) =>
    {
        if (certificate is not X509Certificate2 server || (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) != SslPolicyErrors.None)
        {
            return false;
        }

        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.ApplicationPolicy.Add(new Oid("1.3.6.1.5.5.7.3.1", "server authentication"));
        chain.ChainPolicy.CustomTrustStore.AddRange(roots);
        chain.ChainPolicy.ExtraStore.AddRange(offered?.ChainPolicy.ExtraStore ?? []);
        return chain.Build(server);
    };

    private static X509Certificate2Collection ReadAll(string path, string what)
    {
        var certificates = new X509Certificate2Collection();
        try
        {
            certificates.ImportFromPemFile(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new InputException($"The broker's {what} '{path}' cannot be read: {fault.Message}");
        }

        return certificates.Count > 0 ? certificates : throw new InputException($"The broker's {what} '{path}' holds no PEM certificate.");
    }
}
