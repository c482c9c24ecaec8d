using LeakEdge.Hub.Receiving;
using LeakEdge.Tests;
using MQTTnet;
using MQTTnet.Protocol;

namespace LeakEdge.Hub.Tests.Rig;

/// <summary>A Mosquitto on loopback that saves its sessions, and can be stopped or killed and started again.</summary>
internal sealed class UtilityBroker : IDisposable
{
    private readonly ScratchFolder _scratch = new();
    private ServerProcess? _process;

    public int Port { get; } = ServerProcess.FreePort();

    public string Url => $"mqtt://127.0.0.1:{Port}";

    public ServerProcess Process => _process ?? throw new InvalidOperationException("The broker has not been started.");

    /// <param name="settings">Given the broker's folder, returns further lines of mosquitto.conf, which override the others.</param>
    public static async Task<UtilityBroker> StartAsync(Func<ScratchFolder, string>? settings = null)
    {
        var broker = new UtilityBroker();
        broker._scratch.Write(
            "mosquitto.conf",
            $"""
            user {Environment.UserName}
            listener {broker.Port} 127.0.0.1
            allow_anonymous true
            persistence true
            persistence_location {broker._scratch.Root}/
            max_queued_messages 1000000
            set_tcp_nodelay true
            {settings?.Invoke(broker._scratch)}

            """
        );
        await broker.StartAgainAsync();
        return broker;
    }

    public async Task StartAgainAsync()
    {
        _process?.Dispose();
        string program = File.Exists("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : "mosquitto";
        _process = new ServerProcess(program, ["-c", _scratch.PathOf("mosquitto.conf")]);
        await _process.WaitForAsync(" running");
    }

    public async Task<IMqttClient> ConnectAsync(string? user = null, string? password = null)
    {
        IMqttClient client = new MqttClientFactory().CreateMqttClient();
        MqttClientOptionsBuilder builder = new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", Port);
        MqttClientOptions options = (user is null ? builder : builder.WithCredentials(user, password)).Build();

        // As at the hub, so that a benchmark compares like with like.
        ((MqttClientTcpOptions)options.ChannelOptions).BufferSize = BrokerSession.SocketBufferBytes;
        options.ReceiveMaximum = BrokerSession.MostInFlight;
        await client.ConnectAsync(options);
        return client;
    }

    /// <summary>At QoS 1, one after another; it returns when the broker has acknowledged all.</summary>
    public async Task PublishAsync(IEnumerable<(string Topic, string Payload)> messages, bool retain = false)
    {
        using IMqttClient client = await ConnectAsync();
        foreach ((string topic, string payload) in messages)
        {
            await client.PublishStringAsync(topic, payload, MqttQualityOfServiceLevel.AtLeastOnce, retain);
        }
    }

    public void Dispose()
    {
        _process?.Dispose();
        _scratch.Dispose();
    }
}
