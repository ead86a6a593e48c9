using System.Net;
using System.Net.Sockets;

namespace VcQueue.Testing;

public static class Ports
{
    // Below the range that the kernel hands to outgoing connections, so a port stays free while its server restarts.
    private const int Lowest = 12_000;
    private const int Count = 20_000;

    private static int _next = Random.Shared.Next(Count);

    /// <summary>A loopback port that nothing listens on, and that this process has not been given before.</summary>
    public static int Free()
    {
        for (var tries = 0; tries < Count; tries++)
        {
            var port = Lowest + (Interlocked.Increment(ref _next) % Count);
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException)
            {
                // It is taken.
            }
        }

        throw new InvalidOperationException("No loopback port is free.");
    }
}
