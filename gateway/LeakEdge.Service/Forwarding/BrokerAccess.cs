using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Service.Settings;
using MQTTnet;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;

namespace LeakEdge.Service.Forwarding;

/// <summary>The address, login and certificates with which a gateway or a hub reaches the utility's broker.</summary>
internal sealed class BrokerAccess : IDisposable
{
    public static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(45);

    private readonly UpstreamSettings _settings;
    private readonly X509Certificate2Collection _authorities;
    private readonly X509Certificate2? _certificate;

    /// <param name="section">Of the settings file, to name in a refusal.</param>
    public BrokerAccess(UpstreamSettings settings, string section)
    {
        _settings = settings;
        _certificate = settings.CertificateFile is null
            ? null
            : PemCertificate.Load(settings.CertificateFile, settings.KeyFile);
        _authorities = settings.AuthorityFile is null
            ? []
            : PemCertificate.LoadAuthorities(settings.AuthorityFile, section);
    }

    /// <summary>
    /// Makes one call on a client in bounded time. However the link fails, the result is an <see cref="IOException"/>.
    /// </summary>
    public static async Task<T> AttemptAsync<T>(Func<CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(CallTimeout);
        try
        {
            return await call(timeout.Token).WaitAsync(timeout.Token);
        }
        catch (Exception problem) when (IsLinkFailure(problem))
        {
            cancellation.ThrowIfCancellationRequested();
            string cause = timeout.IsCancellationRequested
                ? $"no answer in {CallTimeout.TotalSeconds} s"
                : problem.GetBaseException().Message.TrimEnd('.');
            throw new IOException(cause, problem);
        }
    }

    /// <exception cref="IOException">The broker cannot be reached, or refuses.</exception>
    public static async Task ConnectAsync(IMqttClient client, MqttClientOptions options, CancellationToken cancellation)
    {
        MqttClientConnectResult result = await AttemptAsync(token => client.ConnectAsync(options, token), cancellation);
        if (result.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new IOException($"the broker refused the connection: {result.ResultCode}");
        }
    }

    public MqttClientOptionsBuilder OptionsFor(string clientId)
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(_settings.Address.Host, _settings.Address.Port)
            .WithProtocolVersion(_settings.UsesOldProtocol ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500)
            .WithClientId(clientId)
            .WithKeepAlivePeriod(_settings.KeepAlive)
            .WithTimeout(CallTimeout)
            .WithoutPacketFragmentation();
        if (_settings.Username is not null)
        {
            options.WithCredentials(_settings.Username, _settings.Password);
        }

        return _settings.Address.UsesTls ? options.WithTlsOptions(TlsOptions()) : options;
    }

    public void Dispose() => _certificate?.Dispose();

    private static bool IsLinkFailure(Exception problem) =>
        problem
            is MqttCommunicationException
                or MqttProtocolViolationException
                or OperationCanceledException
                or SocketException
                or AuthenticationException
                or IOException
                or ObjectDisposedException;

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
}
