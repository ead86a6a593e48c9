using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace VcQueue.Testing;

/// <summary>A relay on loopback to a test's own server. It can drop its connections, or fall silent as a partition does.</summary>
public sealed class TcpProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, Ports.Free());
    private readonly ConcurrentQueue<Socket> _sockets = [];
    private readonly int _target;
    private volatile TaskCompletionSource _thawed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public TcpProxy(int targetPort)
    {
        _target = targetPort;
        Thaw();
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = Task.Run(AcceptAsync);
    }

    public int Port { get; }

    /// <summary>Passes nothing on, in either direction, not even that a side has closed. New connections are still accepted.</summary>
    public void Freeze() => _thawed = _thawed.Task.IsCompleted ? new(TaskCreationOptions.RunContinuationsAsynchronously) : _thawed;

    public void Thaw() => _thawed.TrySetResult();

    /// <summary>Closes the connections that it has now.</summary>
    public void Cut()
    {
        while (_sockets.TryDequeue(out var socket))
        {
            socket.Dispose();
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        Cut();
        Thaw();
    }

    private static bool IsEnd(Exception fault) => fault is SocketException or ObjectDisposedException or InvalidOperationException;

    private async Task AcceptAsync()
    {
        try
        {
            while (true)
            {
                _ = RelayAsync(await _listener.AcceptSocketAsync());
            }
        }
        catch (Exception fault) when (IsEnd(fault))
        {
            // It was disposed.
        }
    }

    private async Task RelayAsync(Socket accepted)
    {
        using Socket client = accepted, server = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        _sockets.Enqueue(client);
        _sockets.Enqueue(server);
        try
        {
            client.NoDelay = true;
            await _thawed.Task;
            await server.ConnectAsync(IPAddress.Loopback, _target);
            await Task.WhenAny(CopyAsync(client, server), CopyAsync(server, client));
            await _thawed.Task;
        }
        catch (Exception fault) when (IsEnd(fault))
        {
            // The server is down, and so the client's connection ends.
        }
    }

    private async Task CopyAsync(Socket from, Socket to)
    {
        var buffer = new byte[64 << 10];
        while (await from.ReceiveAsync(buffer) is > 0 and var length)
        {
            await _thawed.Task;
            await to.SendAsync(buffer.AsMemory(0, length));
        }
    }
}
