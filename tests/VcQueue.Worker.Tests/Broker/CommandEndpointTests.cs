using System.Net;
using System.Net.Sockets;

namespace VcQueue.Worker.Tests;

public sealed class CommandEndpointTests
{
    [Fact]
    public async Task Endpoint_ThatFailedToConnect_DoesNotTryAgainOnceDisposed()
    {
        using var listener = new TcpListener(IPAddress.Loopback, Ports.Free());
        await using (var endpoint = new CommandEndpoint(new BrokerAddress($"amqp://{listener.LocalEndpoint}"), "default", attempt: 0))
        {
            Assert.IsType<SocketException>((await endpoint.Ended).GetBaseException());
        }

        // MassTransit's first retry comes after some four seconds.
        listener.Start();
        await Task.Delay(TimeSpan.FromSeconds(8));

        Assert.False(listener.Pending());
    }
}
