using System.Net;
using System.Net.Sockets;

namespace VcQueue.Testing;

/// <summary>A loopback port that refuses every connection. It is held, so that no other server can turn up on it.</summary>
public sealed class DeadPort : IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    public DeadPort() => _socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));

    /// <summary>As <c>HOST:PORT</c>.</summary>
    public string Address => $"{_socket.LocalEndPoint}";

    /// <summary>The address of a journal that cannot be reached.</summary>
    public string Store => $"postgres://nobody@{Address}/none";

    public void Dispose() => _socket.Dispose();
}
