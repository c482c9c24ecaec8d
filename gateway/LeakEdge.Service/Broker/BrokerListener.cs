using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Input;
using LeakEdge.Service.Settings;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Server;

namespace LeakEdge.Service.Broker;

/// <summary>Accepts connections for MQTTnet, whose own listener has no limits.</summary>
internal sealed class BrokerListener(
    IReadOnlyList<Listener> wanted,
    X509Certificate2? certificate,
    BrokerLimits limits,
    Action<string> refused
) : IMqttServerAdapter
{
    private readonly List<Socket> _sockets = [];
    private readonly List<Connection> _connections = [];
    private readonly List<Task> _accepting = [];
    private readonly SslStreamCertificateContext? _tls = certificate is null
        ? null
        : SslStreamCertificateContext.Create(certificate, null, offline: true);
    private volatile bool _isStopping;

    public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

    /// <summary>With the ports that the system chose, where the settings say 0.</summary>
    public List<Listener> Bound { get; } = [];

    /// <summary>Has ended if any listener has.</summary>
    public bool IsAccepting => !_accepting.Any(task => task.IsCompleted);

    public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger)
    {
        foreach (Listener listener in wanted)
        {
            var socket = new Socket(listener.EndPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            _sockets.Add(socket);
            try
            {
                if (listener.EndPoint.Address.Equals(IPAddress.IPv6Any))
                {
                    socket.DualMode = true;
                }

                socket.Bind(listener.EndPoint);
                socket.Listen(limits.Connections);
            }
            catch (SocketException problem)
            {
                throw new InputException($"broker.listen: cannot listen on {listener}: {problem.Message}");
            }

            Bound.Add(listener with { EndPoint = (IPEndPoint)socket.LocalEndPoint! });
            _accepting.Add(Task.Run(() => AcceptAsync(socket, listener.UsesTls, logger)));
        }

        return Task.CompletedTask;
    }

    /// <summary>Lifts the deadline for logging in, and protects the connection from being pushed out.</summary>
    public void Admit(IMqttChannelAdapter adapter)
    {
        lock (_connections)
        {
            if (_connections.Find(connection => connection.Adapter == adapter) is { } admitted)
            {
                admitted.IsAdmitted = true;
            }
        }
    }

    public async Task StopAsync()
    {
        Dispose();
        await Task.WhenAll(_accepting);
    }

    public void Dispose()
    {
        _isStopping = true;
        _sockets.ForEach(socket => socket.Dispose());
        lock (_connections)
        {
            _connections.ToList().ForEach(connection => connection.Socket.Dispose());
        }
    }

    private async Task AcceptAsync(Socket listening, bool usesTls, IMqttNetLogger logger)
    {
        while (!_isStopping)
        {
            try
            {
                var connection = new Connection(await listening.AcceptAsync());
                if (TryAdd(connection))
                {
                    _ = Task.Run(() => ServeAsync(connection, usesTls, logger));
                }
                else
                {
                    connection.Socket.Dispose();
                    refused($"refused a connection: all {limits.Connections} are in use (broker.max_connections)");
                }
            }
            catch (Exception problem) when (problem is SocketException or ObjectDisposedException)
            {
                // Out of descriptors, or the peer left early.
                await Task.Delay(_isStopping ? 0 : 100);
            }
        }
    }

    /// <summary>
    /// When full, the oldest connection that has not logged in makes room, so that idle strangers cannot keep loggers
    /// out.
    /// </summary>
    private bool TryAdd(Connection connection)
    {
        lock (_connections)
        {
            if (_connections.Count >= limits.Connections)
            {
                if (_connections.Find(other => !other.IsAdmitted) is not { } anonymous)
                {
                    return false;
                }

                _connections.Remove(anonymous);
                anonymous.Socket.Dispose();
            }

            _connections.Add(connection);
            return true;
        }
    }

    private async Task ServeAsync(Connection connection, bool usesTls, IMqttNetLogger logger)
    {
        Socket socket = connection.Socket;
        using var deadline = new Timer(
            _ => connection.CloseUnlessAdmitted(),
            null,
            limits.Login,
            Timeout.InfiniteTimeSpan
        );
        EndPoint? remote = null;
        try
        {
            socket.NoDelay = true;
            remote = socket.RemoteEndPoint!;
            EndPoint local = socket.LocalEndPoint!;
            await using Stream stream = usesTls
                ? new SslStream(new NetworkStream(socket, ownsSocket: true))
                : new NetworkStream(socket, ownsSocket: true);
            if (stream is SslStream secure)
            {
                await secure.AuthenticateAsServerAsync(
                    new SslServerAuthenticationOptions { ServerCertificateContext = _tls }
                );
            }

            var channel = new LimitedChannel(stream, local, remote, usesTls, limits);
            var formatter = new MqttPacketFormatterAdapter(new MqttBufferWriter(512, BrokerLimits.PacketBytes));
            using var adapter = new MqttChannelAdapter(channel, formatter, logger) { AllowPacketFragmentation = false };
            connection.Adapter = adapter;
            await ClientHandler!(adapter);
            if (channel.Breach is not null)
            {
                refused($"closed the connection from {remote}: {channel.Breach}");
            }
        }
        catch (AuthenticationException problem)
        {
            refused($"TLS with {remote} failed: {problem.GetBaseException().Message}");
        }
        catch (Exception problem) when (problem is IOException or SocketException or ObjectDisposedException)
        {
            // The peer left, or was pushed out.
        }
        finally
        {
            socket.Dispose();
            lock (_connections)
            {
                _connections.Remove(connection);
            }
        }
    }

    private sealed class Connection(Socket socket)
    {
        public Socket Socket => socket;

        public IMqttChannelAdapter? Adapter { get; set; }

        public bool IsAdmitted { get; set; }

        public void CloseUnlessAdmitted()
        {
            if (!IsAdmitted)
            {
                socket.Dispose();
            }
        }
    }
}
