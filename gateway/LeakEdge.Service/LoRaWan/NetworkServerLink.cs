using System.Buffers;
using System.Threading.Channels;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Health;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using MQTTnet;
using MQTTnet.Protocol;

namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// The gateway's subscription at the network server's broker. Its session outlasts a connection, and a message is
/// acknowledged only once it is stored, so a broker that has QoS 1 keeps what comes while the gateway is down.
/// </summary>
internal sealed class NetworkServerLink : IAsyncDisposable
{
    private const int MessagesHeld = 10_000,
        MessagesPerTransaction = 200;

    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan DiskPause = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan AlertAfter = TimeSpan.FromMinutes(15);

    private readonly Site _site;
    private readonly LoRaWanSettings _settings;
    private readonly LoRaWanIntake _intake;
    private readonly BrokerAccess _access;
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _running;
    private string? _problem;
    private long _subscribedUntil;

    private NetworkServerLink(Site site, LoRaWanSettings settings, LoRaWanIntake intake)
    {
        (_site, _settings, _intake) = (site, settings, intake);
        _access = new BrokerAccess(settings.Broker, "lorawan");
        _subscribedUntil = site.Time.GetTimestamp();
        _running = Task.Run(() => RunAsync(_stop.Token));
    }

    /// <summary>
    /// Enrols the bought loggers of the settings, and subscribes. Null at a site with no network server.
    /// </summary>
    public static NetworkServerLink? Start(Gateway gateway, LoRaWanSettings? settings)
    {
        Site site = gateway.Site;
        if (settings is null)
        {
            Withdraw(site);
            return null;
        }

        var intake = new LoRaWanIntake(gateway, settings);
        foreach (string warning in site.Database.Read(sql => sql.Devices()).SelectMany(device => device.Warnings))
        {
            site.Log.Warn($"lorawan: {warning}");
        }

        return new NetworkServerLink(site, settings, intake);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _access.Dispose();
        _stop.Dispose();
    }

    /// <summary>
    /// Ends what earlier settings began. A full disk must not stop the gateway from starting, and can wait.
    /// </summary>
    private static void Withdraw(Site site)
    {
        try
        {
            BoughtLoggers.Enrol(site, [], new SiteScale(pack: null));
            site.Database.Write(sql => sql.SetAlert(AlertKind.LoRaWanDown, "", summary: null, site.Now));
        }
        catch (StorageException problem) when (!problem.IsDamage)
        {
            site.Log.Warn(problem.Message);
        }
    }

    private static BrokerMessage Copy(MqttApplicationMessage message) =>
        new(
            message.Topic,
            message.Payload.Slice(0, Math.Min(message.Payload.Length, DeviceUplink.MaximumBytes + 1)).ToArray()
        );

    private async Task RunAsync(CancellationToken stop)
    {
        Report("connecting");
        for (TimeSpan pause = TimeSpan.FromSeconds(0.5); ; pause = pause < LongestPause / 2 ? pause * 2 : LongestPause)
        {
            string problem = "the broker closed the connection";
            try
            {
                await ServeAsync(stop);
            }
            catch (Exception failure) when (!stop.IsCancellationRequested && failure is not OutOfMemoryException)
            {
                problem = failure.Message;
            }

            if (_problem == "")
            {
                (pause, _subscribedUntil) = (TimeSpan.FromSeconds(0.5), _site.Time.GetTimestamp());
            }

            Report(problem);
            await Task.Delay(pause, stop);
        }
    }

    /// <summary>One connection, to its end.</summary>
    private async Task ServeAsync(CancellationToken stop)
    {
        var arrivals = Channel.CreateBounded<(BrokerMessage, MqttApplicationMessageReceivedEventArgs)>(MessagesHeld);
        using IMqttClient client = new MqttClientFactory().CreateMqttClient();
        client.DisconnectedAsync += _ => Task.FromResult(arrivals.Writer.TryComplete());
        client.ApplicationMessageReceivedAsync += received =>
        {
            // Only QoS 0 can fill the queue, since a broker waits for the acknowledgements of QoS 1.
            received.AutoAcknowledge = false;
            return Task.FromResult(arrivals.Writer.TryWrite((Copy(received.ApplicationMessage), received)));
        };
        await SubscribeAsync(client, stop);
        Report("");
        while (await arrivals.Reader.WaitToReadAsync(stop))
        {
            List<(BrokerMessage Message, MqttApplicationMessageReceivedEventArgs Receipt)> batch = [];
            while (batch.Count < MessagesPerTransaction && arrivals.Reader.TryRead(out var arrival))
            {
                batch.Add(arrival);
            }

            List<BrokerMessage> downlinks = await StoreAsync(batch.ConvertAll(arrival => arrival.Message), stop);
            if (client.IsConnected)
            {
                await BrokerAccess.AttemptAsync(token => AnswerAsync(client, batch, downlinks, token), stop);
            }
        }
    }

    private static async Task<bool> AnswerAsync(
        IMqttClient client,
        List<(BrokerMessage Message, MqttApplicationMessageReceivedEventArgs Receipt)> batch,
        List<BrokerMessage> downlinks,
        CancellationToken cancellation
    )
    {
        // Downlinks go first, since the network server waits only a moment for them.
        foreach (BrokerMessage downlink in downlinks)
        {
            await client.PublishBinaryAsync(downlink.Topic, downlink.Payload, cancellationToken: cancellation);
        }

        foreach (var (_, receipt) in batch)
        {
            await receipt.AcknowledgeAsync(cancellation);
        }

        return true;
    }

    private async Task SubscribeAsync(IMqttClient client, CancellationToken stop)
    {
        MqttClientOptions options = _access
            .OptionsFor($"leakedge-{_site.Settings.Name}-lorawan")
            .WithCleanSession(false)
            .Build();
        await BrokerAccess.ConnectAsync(client, options, stop);

        // One at a time: a broker may refuse the other network server's topic.
        bool isGranted = false;
        foreach (string topic in _settings.Topics)
        {
            MqttClientSubscribeResult granted = await BrokerAccess.AttemptAsync(
                token => client.SubscribeAsync(topic, MqttQualityOfServiceLevel.AtLeastOnce, token),
                stop
            );
            isGranted |= granted.Items.Any(item => item.ResultCode <= MqttClientSubscribeResultCode.GrantedQoS2);
        }

        if (!isGranted)
        {
            throw new IOException("the broker refused every subscription; see lorawan.topics");
        }
    }

    /// <summary>Outlasts a full disk with the messages in hand, since those of QoS 0 will not come again.</summary>
    private async Task<List<BrokerMessage>> StoreAsync(List<BrokerMessage> messages, CancellationToken stop)
    {
        while (true)
        {
            try
            {
                return _intake.Receive(messages);
            }
            catch (Exception problem) when (problem is StorageException or IOException)
            {
                await Task.Delay(DiskPause, stop);
            }
        }
    }

    /// <param name="problem">Empty while subscribed.</param>
    private void Report(string problem)
    {
        if (problem != _problem && _problem is not null)
        {
            Action<string> write = problem == "" ? _site.Log.Note : _site.Log.Warn;
            write($"lorawan: {_settings.Broker.Address}: {(problem == "" ? "subscribed" : problem)}");
        }

        _problem = problem;
        try
        {
            _site.Database.Write(sql =>
            {
                sql.SetState(LoRaWanStatus.ProblemState, problem);
                if (problem == "" || _site.Time.GetElapsedTime(_subscribedUntil) >= AlertAfter)
                {
                    string? summary =
                        problem == "" ? null : $"The LoRaWAN network server cannot be reached: {problem}.";
                    sql.SetAlert(AlertKind.LoRaWanDown, "", summary, _site.Now);
                }
            });
        }
        catch (Exception failure) when (failure is StorageException or IOException)
        {
            // The monitor's loop deals with the disk.
        }
    }
}
