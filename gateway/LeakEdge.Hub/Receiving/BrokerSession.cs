using System.Buffers;
using System.Threading.Channels;
using LeakEdge.Hub.Messages;
using LeakEdge.Service.Forwarding;
using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace LeakEdge.Hub.Receiving;

/// <summary>
/// One connection to a session that the broker keeps. A message is acknowledged only after it has been committed, so
/// whatever ends the connection, the broker sends the rest again. A broken link is an <see cref="IOException"/>.
/// </summary>
internal sealed class BrokerSession : IDisposable
{
    /// <summary>
    /// The broker is asked to send no more than this before an acknowledgement. Mosquitto 2.0.11 may send its whole
    /// queue.
    /// </summary>
    public const ushort MostInFlight = 4000;

    /// <summary>
    /// MQTTnet's own 8 kB is less than one segment on loopback. The broker's TCP then waits 200 ms for each window,
    /// and a backlog trickles in at 50 messages a second.
    /// </summary>
    public const int SocketBufferBytes = 1 << 20;

    private const int BatchSize = 1000;
    private const uint SessionSeconds = 30 * 86_400;

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly Channel<MqttApplicationMessageReceivedEventArgs> _received =
        Channel.CreateBounded<MqttApplicationMessageReceivedEventArgs>(MostInFlight);

    private BrokerSession()
    {
        _client.ApplicationMessageReceivedAsync += async received =>
        {
            received.AutoAcknowledge = false;
            while (await _received.Writer.WaitToWriteAsync() && !_received.Writer.TryWrite(received)) { }
        };
        _client.DisconnectedAsync += ended =>
        {
            WasTakenOver = ended.Reason == MqttClientDisconnectReason.SessionTakenOver;
            _received.Writer.TryComplete();
            return Task.CompletedTask;
        };
    }

    private bool WasTakenOver { get; set; }

    public static async Task<BrokerSession> OpenAsync(
        BrokerAccess access,
        string clientId,
        CancellationToken cancellation
    )
    {
        // Above the hub's own limit, since the broker drops a larger message without a word.
        MqttClientOptions options = access
            .OptionsFor(clientId)
            .WithCleanStart(false)
            .WithSessionExpiryInterval(SessionSeconds)
            .WithReceiveMaximum(MostInFlight)
            .WithMaximumPacketSize(4 * MessageReader.MostBytes)
            .Build();
        ((MqttClientTcpOptions)options.ChannelOptions).BufferSize = SocketBufferBytes;
        var session = new BrokerSession();
        try
        {
            await BrokerAccess.ConnectAsync(session._client, options, cancellation);
            return session;
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    /// <summary>
    /// A status has no revision, so only its order tells the last one: each hub of a group takes them all.
    /// Subscribing again has the broker send its retained messages, which fills what its queue may have dropped.
    /// </summary>
    public async Task SubscribeAsync(string? shareGroup, CancellationToken cancellation)
    {
        static MqttTopicFilter AtLeastOnce(string topic) =>
            new() { Topic = topic, QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce };

        var options = new MqttClientSubscribeOptions { TopicFilters = [.. FiltersOf(shareGroup).Select(AtLeastOnce)] };
        var result = await AttemptAsync(token => _client.SubscribeAsync(options, token), cancellation);
        var refused = result.Items.FirstOrDefault(item => item.ResultCode != MqttClientSubscribeResultCode.GrantedQoS1);
        if (refused is not null)
        {
            throw new IOException(
                $"the broker refused the subscription to {refused.TopicFilter.Topic} at QoS 1: {refused.ResultCode}"
            );
        }
    }

    public Task UnsubscribeAsync(string? shareGroup, CancellationToken cancellation)
    {
        var options = new MqttClientUnsubscribeOptions { TopicFilters = [.. FiltersOf(shareGroup)] };
        return AttemptAsync(token => _client.UnsubscribeAsync(options, token), cancellation);
    }

    /// <summary>Waits for messages, has all that have come committed together, and acknowledges them.</summary>
    /// <returns>False if none came in <paramref name="longestWait"/>.</returns>
    public async Task<bool> TakeBatchAsync(
        Func<List<Arrival>, Task> commit,
        TimeSpan longestWait,
        CancellationToken cancellation
    )
    {
        if (!await WaitAsync(longestWait, cancellation))
        {
            return false;
        }

        List<MqttApplicationMessageReceivedEventArgs> taken = [];
        while (taken.Count < BatchSize && _received.Reader.TryRead(out var received))
        {
            taken.Add(received);
        }

        await commit([.. taken.Select(received => Read(received.ApplicationMessage)).OfType<Arrival>()]);
        return await AttemptAsync(token => AcknowledgeAsync(taken, token), cancellation);
    }

    /// <summary>Retained. Returns null once the broker has it, or the reason for which it refused.</summary>
    public async Task<string?> PublishAsync(string topic, string payload, CancellationToken cancellation)
    {
        MqttApplicationMessage message = new MqttApplicationMessageBuilder()
            .WithTopic(topic)
            .WithPayload(payload)
            .WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .WithRetainFlag()
            .Build();
        MqttClientPublishResult result = await AttemptAsync(
            token => _client.PublishAsync(message, token),
            cancellation
        );
        return result.IsSuccess ? null : result.ReasonCode.ToString();
    }

    public void Dispose()
    {
        _received.Writer.TryComplete();
        _client.Dispose();
    }

    private static IEnumerable<string> FiltersOf(string? shareGroup) =>
        shareGroup is null ? ["leakedge/#"] : [$"$share/{shareGroup}/leakedge/#", "leakedge/+/status"];

    private static Arrival? Read(MqttApplicationMessage message) =>
        MessageReader.Read(message.Topic, message.Payload.ToArray()) is { } read
            ? new Arrival(read, message.Retain ? Route.Retained : Route.Live)
            : null;

    private static async Task<bool> AcknowledgeAsync(
        List<MqttApplicationMessageReceivedEventArgs> taken,
        CancellationToken cancellation
    )
    {
        foreach (MqttApplicationMessageReceivedEventArgs received in taken)
        {
            await received.AcknowledgeAsync(cancellation);
        }

        return true;
    }

    /// <summary>
    /// A client whose connection has ended has let go of its socket, and a call on it may then fail in any way.
    /// </summary>
    private async Task<T> AttemptAsync<T>(Func<CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        try
        {
            return await BrokerAccess.AttemptAsync(call, cancellation);
        }
        catch (Exception problem)
            when (problem is not (IOException or OperationCanceledException) && !_client.IsConnected)
        {
            throw new IOException("the connection was lost", problem);
        }
    }

    private async Task<bool> WaitAsync(TimeSpan longestWait, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(longestWait);
        try
        {
            if (await _received.Reader.WaitToReadAsync(timeout.Token))
            {
                return true;
            }

            const string TakenOver = "another client has connected with this hub's broker.client_id";
            throw new IOException(WasTakenOver ? TakenOver : "the connection was lost");
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return false;
        }
    }
}
