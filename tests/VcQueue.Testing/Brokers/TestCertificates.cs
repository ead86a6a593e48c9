using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace VcQueue.Testing;

/// <summary>A throwaway authority, and its certificates for a server on loopback and for a client, as PEM files.</summary>
public static class TestCertificates
{
    public const string Authority = "ca.pem";
    public const string Certificate = "server.pem";
    public const string Key = "server.key";
    public const string ClientCertificate = "client.pem";
    public const string ClientKey = "client.key";

    public static void WriteTo(string directory)
    {
        var (from, until) = (DateTimeOffset.UtcNow.AddHours(-1), DateTimeOffset.UtcNow.AddDays(1));
        using var authorityKey = RSA.Create(2048);
        var request = new CertificateRequest("CN=Test authority", authorityKey, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var authority = request.CreateSelfSigned(from, until);

        using var key = RSA.Create(2048);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("localhost");
        names.AddIpAddress(IPAddress.Loopback);
        request = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.Create(authority, from, until, [1]);

        File.WriteAllText(Path.Combine(directory, Authority), authority.ExportCertificatePem());
        File.WriteAllText(Path.Combine(directory, Certificate), certificate.ExportCertificatePem());
        File.WriteAllText(Path.Combine(directory, Key), key.ExportPkcs8PrivateKeyPem());

        request = new CertificateRequest($"CN={Broker.User}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        using var client = request.Create(authority, from, until, [2]);
        File.WriteAllText(Path.Combine(directory, ClientCertificate), client.ExportCertificatePem());
        File.WriteAllText(Path.Combine(directory, ClientKey), key.ExportPkcs8PrivateKeyPem());
    }
}
