using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Input;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using MQTTnet;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace LeakEdge.Service.Forwarding;

internal sealed class MqttUplink : IUplink
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(45);

    private readonly UpstreamSettings _settings;
    private readonly string _clientId;
    private readonly X509Certificate2Collection _authorities = [];
    private readonly X509Certificate2? _certificate;
    private IMqttClient? _client;

    public MqttUplink(UpstreamSettings settings, string site)
    {
        _settings = settings;
        _clientId = "leakedge-" + site;
        _certificate = settings.CertificateFile is null
            ? null
            : SiteCertificate.Load(settings.CertificateFile, settings.KeyFile);
        if (settings.AuthorityFile is not null)
        {
            try
            {
                _authorities.ImportFromPemFile(settings.AuthorityFile);
            }
            catch (CryptographicException)
            {
                _authorities.Clear();
            }

            if (_authorities.Count == 0)
            {
                throw new InputException(settings.AuthorityFile, "upstream.ca_file: the file holds no PEM certificate");
            }
        }
    }

    public bool IsConnected => _client?.IsConnected ?? false;

    public async Task ConnectAsync(string willTopic, string will, CancellationToken cancellation)
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(_settings.Address.Host, _settings.Address.Port)
            .WithProtocolVersion(_settings.UsesOldProtocol ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500)
            .WithClientId(_clientId)
            .WithKeepAlivePeriod(_settings.KeepAlive)
            .WithTimeout(Patience)
            .WithoutPacketFragmentation()
            .WithWillTopic(willTopic)
            .WithWillPayload(will)
            .WithWillRetain(_settings.Retain)
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        if (_settings.Username is not null)
        {
            options.WithCredentials(_settings.Username, _settings.Password);
        }

        if (_settings.Address.UsesTls)
        {
            options.WithTlsOptions(TlsOptions());
        }

        // A fresh client each time: nothing of a half-dead connection carries over.
        Drop();
        _client = new MqttClientFactory().CreateMqttClient();
        MqttClientConnectResult result = await AttemptAsync(
            token => _client.ConnectAsync(options.Build(), token),
            cancellation
        );
        if (result.ResultCode != MqttClientConnectResultCode.Success)
        {
            Drop();
            throw new IOException($"the broker refused the connection: {result.ResultCode}");
        }
    }

    public async Task<string?> PublishAsync(string topic, string payload, CancellationToken cancellation)
    {
        IMqttClient client = _client ?? throw new IOException("not connected");
        MqttApplicationMessage message = new MqttApplicationMessageBuilder()
            .WithTopic(topic)
            .WithPayload(payload)
            .WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .WithRetainFlag(_settings.Retain)
            .Build();
        MqttClientPublishResult result = await AttemptAsync(token => client.PublishAsync(message, token), cancellation);
        return result.IsSuccess ? null : result.ReasonCode.ToString();
    }

    public async Task DisconnectAsync(CancellationToken cancellation)
    {
        if (_client is { IsConnected: true } client)
        {
            await AttemptAsync(_ => client.TryDisconnectAsync(), cancellation);
        }

        Drop();
    }

    public void Dispose()
    {
        Drop();
        _certificate?.Dispose();
    }

    private MqttClientTlsOptions TlsOptions()
    {
        // Revocation lists cannot be fetched over a private mobile network.
        MqttClientTlsOptionsBuilder tls = new MqttClientTlsOptionsBuilder()
            .UseTls()
            .WithTargetHost(_settings.Address.Host)
            .WithRevocationMode(X509RevocationMode.NoCheck);
        if (_authorities.Count > 0)
        {
            tls.WithTrustChain(_authorities);
        }

        return (_certificate is null ? tls : tls.WithClientCertificates([_certificate])).Build();
    }

    private async Task<T> AttemptAsync<T>(Func<CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(Patience);
        try
        {
            return await call(timeout.Token).WaitAsync(timeout.Token);
        }
        catch (Exception problem)
            when (problem
                    is MqttCommunicationException
                        or MqttProtocolViolationException
                        or OperationCanceledException
                        or SocketException
                        or AuthenticationException
                        or IOException
                        or ObjectDisposedException
            )
        {
            Drop();
            cancellation.ThrowIfCancellationRequested();
            throw new IOException(
                timeout.IsCancellationRequested
                    ? $"no answer in {Patience.TotalSeconds} s"
                    : problem.GetBaseException().Message.TrimEnd('.'),
                problem
            );
        }
    }

    private void Drop()
    {
        _client?.Dispose();
        _client = null;
    }
}
