using System.Buffers;
using System.Security.Cryptography.X509Certificates;
using System.Threading.Channels;
using LeakEdge.Protocol;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace LeakEdge.Service.Tests.Rig;

/// <summary>An MQTT 3.1.1 client on loopback.</summary>
internal sealed class Caller : IDisposable
{
    private readonly Channel<MqttApplicationMessage> _messages = Channel.CreateUnbounded<MqttApplicationMessage>();

    private Caller()
    {
        Client.ApplicationMessageReceivedAsync += received =>
            _messages.Writer.WriteAsync(received.ApplicationMessage).AsTask();
        Client.DisconnectedAsync += _ => Task.FromResult(_messages.Writer.TryComplete());
    }

    public IMqttClient Client { get; } = new MqttClientFactory().CreateMqttClient();

    public MqttClientConnectResultCode Result { get; private set; }

    public ChannelReader<MqttApplicationMessage> Messages => _messages.Reader;

    public static async Task<Caller> ConnectAsync(
        int port,
        string user,
        string password,
        string clientId = null,
        byte[] certificate = null
    )
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer("127.0.0.1", port)
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithClientId(clientId ?? user ?? Guid.NewGuid().ToString("N"))
            .WithTimeout(Patience.Limit)
            .WithNoKeepAlive();
        if (user is not null)
        {
            options.WithCredentials(user, password);
        }

        if (certificate is not null)
        {
            options.WithTlsOptions(tls =>
                tls.WithTargetHost("127.0.0.1")
                    .WithRevocationMode(X509RevocationMode.NoCheck)
                    .WithTrustChain([X509CertificateLoader.LoadCertificate(certificate)])
            );
        }

        var caller = new Caller();
        caller.Result = (await caller.Client.ConnectAsync(options.Build())).ResultCode;
        return caller;
    }

    public static async Task<Caller> AsLoggerAsync(int port, Enrolment enrolment)
    {
        Caller caller = await ConnectAsync(port, enrolment.LoggerId, enrolment.Key, certificate: enrolment.Certificate);
        await caller.Client.SubscribeAsync(Topics.Down(enrolment.LoggerId), MqttQualityOfServiceLevel.AtLeastOnce);
        return caller;
    }

    /// <summary>Returns whether a PUBACK came.</summary>
    public async Task<bool> PublishAsync(string topic, byte[] payload)
    {
        try
        {
            await Client.PublishBinaryAsync(topic, payload, MqttQualityOfServiceLevel.AtLeastOnce);
            return true;
        }
        catch (Exception problem)
            when (problem is MQTTnet.Exceptions.MqttCommunicationException or OperationCanceledException)
        {
            return false;
        }
    }

    /// <summary>Null if the connection was closed instead.</summary>
    public async Task<Reply> ExchangeAsync(Upload upload) =>
        await PublishAsync(Topics.Up(Client.Options.ClientId), upload.Encode())
        && await Messages.WaitToReadAsync().AsTask().WaitAsync(Patience.Limit)
            ? Reply.Decode((await Messages.ReadAsync()).Payload.ToArray())
            : null;

    public void Dispose() => Client.Dispose();
}
