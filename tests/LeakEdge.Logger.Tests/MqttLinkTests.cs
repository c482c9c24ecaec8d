using System.Buffers;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Logger.Linux;
using LeakEdge.Protocol;
using MQTTnet;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace LeakEdge.Logger.Tests;

public sealed class MqttLinkTests : IAsyncLifetime
{
    private readonly X509Certificate2 _certificate = NewCertificate();
    private readonly Rig _rig = new();
    private MqttServer _broker;
    private int _port;
    private int _logins;
    private bool _hangsUp;

    internal static X509Certificate2 NewCertificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using X509Certificate2 made = new CertificateRequest(
            "CN=localhost",
            key,
            HashAlgorithmName.SHA256
        ).CreateSelfSigned(Rig.Start.AddYears(-10), Rig.Start.AddYears(50));
        return X509CertificateLoader.LoadPkcs12(made.Export(X509ContentType.Pfx), null);
    }

    public async Task InitializeAsync()
    {
        using (var finder = new TcpListener(IPAddress.Loopback, 0))
        {
            finder.Start();
            _port = ((IPEndPoint)finder.LocalEndpoint).Port;
        }

        _broker = new MqttServerFactory().CreateMqttServer(
            new MqttServerOptionsBuilder()
                .WithoutDefaultEndpoint()
                .WithEncryptedEndpoint()
                .WithEncryptedEndpointPort(_port)
                .WithEncryptedEndpointBoundIPAddress(IPAddress.Loopback)
                .WithEncryptedEndpointBoundIPV6Address(IPAddress.None)
                .WithEncryptionCertificate(_certificate)
                .Build()
        );
        _broker.ValidatingConnectionAsync += login =>
        {
            _logins++;
            login.ReasonCode = login is { ClientId: "pit-7", UserName: "pit-7", Password: "a-long-secret" }
                ? MqttConnectReasonCode.Success
                : MqttConnectReasonCode.BadUserNameOrPassword;
            return Task.CompletedTask;
        };
        _broker.InterceptingPublishAsync += async publish =>
        {
            if (publish.ApplicationMessage.Topic == Topics.Up("pit-7") && !(publish.CloseConnection = _hangsUp))
            {
                // From inside the handler, so that the reply overtakes the PUBACK.
                byte[] reply = _rig.Answer(publish.ApplicationMessage.Payload.ToArray());
                await _broker.InjectApplicationMessage(
                    new InjectedMqttApplicationMessage(
                        new MqttApplicationMessageBuilder().WithTopic(Topics.Down("pit-7")).WithPayload(reply).Build()
                    )
                );
            }
        };
        await _broker.StartAsync();
        _rig.Logger.Radio.InRange = false;
        _rig.RunTo(30.2);
        (_rig.Logger.Radio.InRange, _rig.Logger.Radio.Link) = (true, new MqttLink());
    }

    public async Task DisposeAsync()
    {
        await _broker.StopAsync();
        _broker.Dispose();
        _certificate.Dispose();
    }

    [Fact]
    public void A_backlog_goes_up_over_TLS()
    {
        Assert.Contains("Link ok", EnrolAndCall("a-long-secret", _certificate));
        _rig.AssertNothingIsMissing();
        _rig.AssertTimesAreTrue();
    }

    [Fact]
    public void Another_certificate_is_refused_before_the_key_is_sent()
    {
        using X509Certificate2 other = NewCertificate();

        Assert.Contains("certificate is not the one", EnrolAndCall("a-long-secret", other));
        Assert.Equal(0, _logins);
    }

    [Fact]
    public void A_wrong_key_is_named() =>
        Assert.Contains("refused the id or key", EnrolAndCall("a-wrong-secret", _certificate));

    [Fact]
    public async Task A_gateway_that_hangs_up_or_is_down_releases_nothing()
    {
        _hangsUp = true;
        Assert.Contains("did not reply", EnrolAndCall("a-long-secret", _certificate));
        await _broker.StopAsync();

        Assert.Matches("(?s)Link failed: cannot reach.*30 waiting.*0 errors", _rig.Logger.Type("link", "status"));
    }

    private string EnrolAndCall(string key, X509Certificate2 trusted) =>
        _rig.Logger.Type([
            .. new Enrolment("pit-7", key, $"127.0.0.1:{_port}", trusted.RawData).ConsoleLines(),
            "link",
        ]);
}
