using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using RabbitMQ.Client;
using VcQueue.Workloads;

namespace VcQueue.Worker.Tests;

[Collection(Servers.Name)]
public sealed class BrokerAddressTests(Servers servers)
{
    [Theory]
    [InlineData("amqp://h", "amqp://h:5672/", "guest", "/")]
    [InlineData("AMQPS://u:p%40ss@h/%2F", "amqps://h:5671/", "p@ss", "/")]
    [InlineData("amqp://u:a:b/c@d@one:1,[::1]:2/prod", "amqp://one:1,::1:2/prod", "a:b/c@d", "prod")]
    public void Url_IsReadAndShownWithoutItsPassword(string url, string shown, string password, string virtualHost)
    {
        var (address, factory) = (new BrokerAddress(url), new ConnectionFactory());
        address.Configure(factory, attempt: 0);

        Assert.Equal((shown, password, virtualHost), (address.ToString(), factory.Password, factory.VirtualHost));
    }

    [Theory]
    [InlineData("http://u:hunter2@h")]
    [InlineData("u:hunter2@h")]
    [InlineData("amqp://u:hunter2")]
    [InlineData("amqp://u:hunter2@")]
    [InlineData("amqp://u:hunter2@h/?heartbeat=1")]
    public void Url_ThatIsNotValid_IsRefusedWithoutBeingRepeated(string url) =>
        Assert.DoesNotContain("hunter2", Assert.Throws<InputException>(() => new BrokerAddress(url)).Message);

    [Fact]
    public async Task Amqps_WithTheAuthority_Works()
    {
        var setup = new Setup { Broker = new BrokerAddress(servers.Broker.TlsUrl, servers.Broker.AuthorityFile) };
        await using var client = await AmqpClient.ConnectAsync(servers.Broker, setup.Substrate);
        var events = await client.SubscribeAsync();
        await using var worker = await TestWorker.StartAsync(setup);

        await client.SendAsync(Samples.Request("a"));

        Assert.IsType<Accepted>((await events.WaitForAsync(1))[0].Event);
    }

    [Fact]
    public async Task Amqps_WithAnUnknownAuthority_IsNotTrusted()
    {
        using var directory = new TempDirectory();
        using var key = ECDsa.Create();
        using var other = new CertificateRequest("CN=other", key, new("SHA256"))
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        await File.WriteAllTextAsync(directory.File("other.pem"), other.ExportCertificatePem());

        foreach (var authorities in new[] { null, directory.File("other.pem") })
        {
            await using var worker = await TestWorker.StartAsync(
                new Setup { Broker = new BrokerAddress(servers.Broker.TlsUrl, authorities) }, untilReady: false);

            await worker.WaitForHealthAsync("detail", "certificate");
            Assert.Equal(0, (await worker.ScrapeAsync())["vcqueue_broker_up"]);
        }
    }

    [Fact]
    public async Task Cluster_WithItsFirstNodeDown_IsReachedByTheNext()
    {
        var url = servers.Broker.Url.Replace("@", $"@127.0.0.1:{Ports.Free()},", StringComparison.Ordinal);

        await using var worker = await TestWorker.StartAsync(new Setup { Broker = new BrokerAddress(url) });

        Assert.Equal(1, (await worker.ScrapeAsync())["vcqueue_broker_up"]);
    }
}
