using System.Buffers;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Protocol;
using LeakEdge.Service.Collecting;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace LeakEdge.Service.Broker;

/// <summary>
/// The MQTT broker that loggers call. A logger may publish to its own up topic and subscribe to its own down topic, and
/// nothing that it publishes reaches another client. MQTT 3.1.1 cannot refuse a message, so a refusal closes the
/// connection.
/// </summary>
internal sealed class LoggerBroker : IAsyncDisposable
{
    private const int RefusalsLoggedPerMinute = 10;
    private const int LongestQuietQueue = 4;

    private static readonly object LoginKey = new();

    /// <summary>Connections wait their turn here, instead of each blocking a thread on the database.</summary>
    private readonly SemaphoreSlim _turn = new(1);

    private readonly Intake _intake;
    private readonly ILogger _log;
    private readonly X509Certificate2? _certificate;
    private readonly BrokerListener _listener;
    private readonly MqttServer _server;
    private readonly Lock _refusalLock = new();
    private int _waiting;
    private (long Minute, int Count) _refusals;

    private LoggerBroker(Gateway gateway, BrokerLimits limits)
    {
        IReadOnlyList<Listener> listeners = gateway.Site.Settings.Broker.Listeners;
        (_intake, _log) = (gateway.Intake, gateway.Site.Log);
        _certificate = listeners.Any(listener => listener.UsesTls) ? SiteCertificate.Load(gateway.Site.Folder) : null;
        _listener = new BrokerListener(listeners, _certificate, limits, LogRefusal);
        _server = new MqttServer(
            new MqttServerOptions { MaxPendingMessagesPerClient = 8, DefaultCommunicationTimeout = limits.Login },
            [_listener],
            MqttNetNullLogger.Instance
        );
        _server.ValidatingConnectionAsync += LogInAsync;
        _server.InterceptingSubscriptionAsync += CheckSubscription;
        _server.InterceptingPublishAsync += ReceiveAsync;
    }

    public IReadOnlyList<Listener> Listeners => _listener.Bound;

    /// <summary>Whether uploads are queueing for the database.</summary>
    public bool HasQueue => Volatile.Read(ref _waiting) > LongestQuietQueue;

    public static async Task<LoggerBroker> StartAsync(Gateway gateway, BrokerLimits? limits = null)
    {
        BrokerSettings settings = gateway.Site.Settings.Broker;
        limits ??= new BrokerLimits(settings.MaximumConnections, settings.MaximumPacketsPerSecond);
        var broker = new LoggerBroker(gateway, limits);
        try
        {
            await broker._server.StartAsync();
        }
        catch
        {
            await broker.DisposeAsync();
            throw;
        }

        gateway.Listeners = string.Join(", ", broker.Listeners);
        return broker;
    }

    /// <summary>Returns once an upload could be taken; hangs if none could.</summary>
    public Task CheckAsync(CancellationToken cancellation) =>
        InTurnAsync(
            () => _listener.IsAccepting ? true : throw new IOException("the broker has stopped accepting connections"),
            cancellation
        );

    /// <summary>Returns when no upload is being stored any more.</summary>
    public async Task StopAsync()
    {
        await _server.StopAsync();
        await InTurnAsync(() => true, CancellationToken.None);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _server.Dispose();
        _listener.Dispose();
        _certificate?.Dispose();
    }

    private async Task LogInAsync(ValidatingConnectionEventArgs connection)
    {
        // The client id is tied to the login, since a second client with the same id takes over the first one's
        // session.
        string id = connection.UserName ?? "";
        Login? login =
            Topics.IsLoggerId(id) && connection.ClientId == id
                ? await InTurnAsync(() => _intake.LogIn(id, connection.Password), connection.CancellationToken)
                : null;
        if (login is null)
        {
            connection.ReasonCode = MqttConnectReasonCode.BadUserNameOrPassword;
            LogRefusal(
                $"refused {(Topics.IsLoggerId(id) ? "logger " + id : "a client")} from {connection.RemoteEndPoint}: "
                    + "not enrolled, revoked, or a wrong key or client id"
            );
            return;
        }

        connection.SessionItems[LoginKey] = login;
        _listener.Admit(connection.ChannelAdapter);
    }

    private Task CheckSubscription(InterceptingSubscriptionEventArgs subscription)
    {
        if (subscription.TopicFilter.Topic != Topics.Down(subscription.ClientId))
        {
            subscription.ProcessSubscription = false;
            subscription.Response.ReasonCode = MqttSubscribeReasonCode.UnspecifiedError;
            LogRefusal($"logger {subscription.ClientId} may subscribe only to {Topics.Down(subscription.ClientId)}");
        }

        return Task.CompletedTask;
    }

    /// <summary>MQTTnet sends the PUBACK after this returns, and none if the connection is to be closed.</summary>
    private async Task ReceiveAsync(InterceptingPublishEventArgs publish)
    {
        if (ReferenceEquals(publish.SessionItems, _server.ServerSessionItems))
        {
            return;
        }

        (publish.ProcessPublish, publish.CloseConnection) = (false, true);
        MqttApplicationMessage upload = publish.ApplicationMessage;
        if (publish.SessionItems[LoginKey] is not Login login || upload.Topic != Topics.Up(login.LoggerId))
        {
            LogRefusal($"logger {publish.ClientId} may publish only to {Topics.Up(publish.ClientId)}");
            return;
        }

        try
        {
            byte[] frame = upload.Payload.ToArray();
            byte[] reply = await InTurnAsync(() => _intake.Receive(login, frame), publish.CancellationToken);
            MqttApplicationMessage message = new MqttApplicationMessageBuilder()
                .WithTopic(Topics.Down(login.LoggerId))
                .WithPayload(reply)
                .WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
                .Build();
            var injected = new InjectedMqttApplicationMessage(message) { SenderClientId = "" };
            await _server.InjectApplicationMessage(injected, publish.CancellationToken);
            publish.CloseConnection = false;
        }
        catch (Exception problem) when (problem is not (OperationCanceledException or OutOfMemoryException))
        {
            // MQTTnet would drop the connection too, but say nothing.
            LogRefusal(
                $"refused an upload of logger {login.LoggerId}: "
                    + $"{(problem is ProtocolException or StorageException ? problem.Message : problem)}"
            );
        }
    }

    private async Task<T> InTurnAsync<T>(Func<T> work, CancellationToken cancellation)
    {
        Interlocked.Increment(ref _waiting);
        try
        {
            await _turn.WaitAsync(cancellation);
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }

        try
        {
            return work();
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>Limited, so that a misbehaving peer cannot fill the disk through the log.</summary>
    private void LogRefusal(string text)
    {
        lock (_refusalLock)
        {
            long minute = Environment.TickCount64 / 60_000;
            _refusals = (minute, minute == _refusals.Minute ? _refusals.Count + 1 : 1);
            if (_refusals.Count <= RefusalsLoggedPerMinute)
            {
                _log.Warn(
                    $"broker: {text}{(_refusals.Count == RefusalsLoggedPerMinute ? " (no more of these for a minute)" : "")}"
                );
            }
        }
    }
}
