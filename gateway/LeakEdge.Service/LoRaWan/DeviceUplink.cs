using System.Globalization;
using System.Text.Json;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.LoRaWan;

internal enum NetworkServer
{
    ChirpStack,
    ThingsStack,
}

internal readonly record struct BrokerMessage(string Topic, byte[] Payload);

/// <summary>One uplink, as either network server publishes it. Both leave out fields that are zero.</summary>
internal sealed record DeviceUplink(NetworkServer Server, string Topic, string DevEui)
{
    /// <summary>An uplink that fifty radio gateways heard has about 30 KB.</summary>
    public const int MaximumBytes = 256 * 1024;

    private const int LongestName = 64;

    public string? Name { get; init; }

    /// <summary>By the network server's clock.</summary>
    public DateTimeOffset? Time { get; init; }

    public int Port { get; init; }

    public long FrameCounter { get; init; }

    public byte[] Payload { get; init; } = [];

    public DecodedObject Decoded { get; init; }

    /// <summary>At the radio gateway that heard it best.</summary>
    public (double? RssiDbm, double? SnrDb) Signal { get; init; }

    public int? SpreadingFactor { get; init; }

    /// <summary>Null for the servers' other messages, such as joins.</summary>
    /// <exception cref="FormatException">The message is neither server's.</exception>
    public static DeviceUplink? Parse(BrokerMessage message)
    {
        if (message.Payload.Length > MaximumBytes)
        {
            throw new FormatException($"it has more than {MaximumBytes / 1024} KB");
        }

        try
        {
            var root = new DecodedObject(JsonSerializer.Deserialize<JsonElement>(message.Payload));
            return root.Has("end_device_ids") ? FromThingsStack(message.Topic, root)
                : root.Has("deviceInfo") ? FromChirpStack(message.Topic, root)
                : throw new FormatException("it is from neither ChirpStack 4 nor The Things Stack 3");
        }
        catch (Exception problem) when (problem is JsonException or InvalidOperationException)
        {
            throw new FormatException("it is not JSON; ChirpStack needs json = true in [integration.mqtt]");
        }
    }

    /// <summary>
    /// The topic and body that queue a downlink for this device; null if the uplink's topic is not the usual one.
    /// </summary>
    public BrokerMessage? Answer(int port, byte[] payload)
    {
        if (Server == NetworkServer.ChirpStack)
        {
            var command = new
            {
                devEui = DevEui,
                confirmed = false,
                fPort = port,
                data = payload,
            };
            return Beside("/event/up", "/command/down", command);
        }

        var downlink = new
        {
            f_port = port,
            frm_payload = payload,
            priority = "NORMAL",
        };
        return Beside("/up", "/down/replace", new { downlinks = new[] { downlink } });
    }

    /// <summary>The device's entry after this uplink.</summary>
    public LoRaWanDevice Update(LoRaWanDevice device, DateTimeOffset now)
    {
        // The counter starts again at a join, and a leap of thousands is no run of losses.
        long step = FrameCounter - device.FrameCounter ?? 1;
        return device with
        {
            Name = Name,
            HeardAt = now,
            RssiDbm = Signal.RssiDbm,
            SnrDb = Signal.SnrDb,
            SpreadingFactor = SpreadingFactor,

            // The demodulator's floor is −7.5 dB at SF7, and 2.5 dB lower at each further factor.
            MarginDb = Signal.SnrDb - (10 - (2.5 * SpreadingFactor)) is double margin ? Math.Round(margin, 1) : null,
            FrameCounter = FrameCounter,
            UplinksHeard = device.UplinksHeard + (step == 0 ? 0 : 1),
            UplinksMissed = device.UplinksMissed + (step is > 1 and < 10_000 ? step - 1 : 0),
            Fields = Decoded.Paths(),
        };
    }

    private static DeviceUplink? FromChirpStack(string topic, DecodedObject root)
    {
        bool isOtherEvent = topic.Split('/') is [.., "event", not "up"];
        return isOtherEvent
            ? null
            : new DeviceUplink(NetworkServer.ChirpStack, topic, EuiOf(root.Text("deviceInfo.devEui")))
            {
                Name = Shorten(root.Text("deviceInfo.deviceName")),
                Time = TimeOf(root.Text("time") ?? root.Text("rxInfo.0.nsTime")),
                Port = (int)(root.Number("fPort") ?? 0),
                FrameCounter = (long)(root.Number("fCnt") ?? 0),
                Payload = BytesOf(root.Text("data")),
                Decoded = root.At("object"),
                Signal = BestOf(root.Items("rxInfo")),
                SpreadingFactor = FactorOf(root.Number("txInfo.modulation.lora.spreadingFactor")),
            };
    }

    private static DeviceUplink? FromThingsStack(string topic, DecodedObject root)
    {
        DecodedObject uplink = root.At("uplink_message");
        return !root.Has("uplink_message")
            ? null
            : new DeviceUplink(NetworkServer.ThingsStack, topic, EuiOf(root.Text("end_device_ids.dev_eui")))
            {
                Name = Shorten(root.Text("end_device_ids.device_id")),
                Time = TimeOf(root.Text("received_at") ?? uplink.Text("received_at")),
                Port = (int)(uplink.Number("f_port") ?? 0),
                FrameCounter = (long)(uplink.Number("f_cnt") ?? 0),
                Payload = BytesOf(uplink.Text("frm_payload")),
                Decoded = uplink.At("decoded_payload"),
                Signal = BestOf(uplink.Items("rx_metadata")),
                SpreadingFactor = FactorOf(uplink.Number("settings.data_rate.lora.spreading_factor")),
            };
    }

    private static string EuiOf(string? text) =>
        BoughtSensor.ParseEui(text ?? "") ?? throw new FormatException("it names no device EUI");

    private static string? Shorten(string? name) => name is null ? null : DecodedObject.Printable(name, LongestName);

    private static int? FactorOf(double? factor) => factor is >= 5 and <= 12 ? (int)factor : null;

    /// <summary>A bought logger's values do not depend on its bytes, so bad ones refuse nothing.</summary>
    private static byte[] BytesOf(string? base64) =>
        base64 is not null && System.Buffers.Text.Base64.IsValid(base64) ? Convert.FromBase64String(base64) : [];

    private static DateTimeOffset? TimeOf(string? text) =>
        DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? DateTimeOffset.FromUnixTimeSeconds(time.ToUnixTimeSeconds())
            : null;

    private static (double? RssiDbm, double? SnrDb) BestOf(IEnumerable<DecodedObject> receptions) =>
        receptions
            .Select(reception => (Rssi: reception.Number("rssi"), Snr: (double?)(reception.Number("snr") ?? 0)))
            .Where(signal => signal is { Rssi: > -200 and < 50, Snr: > -50 and < 50 })
            .OrderByDescending(signal => signal.Snr)
            .FirstOrDefault();

    private BrokerMessage? Beside(string uplinkEnding, string downlinkEnding, object body) =>
        Topic.EndsWith(uplinkEnding, StringComparison.Ordinal)
            ? new BrokerMessage(
                Topic[..^uplinkEnding.Length] + downlinkEnding,
                JsonSerializer.SerializeToUtf8Bytes(body)
            )
            : null;
}
