using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.Json.Nodes;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim;

/// <summary>A stretch of time in which one radio was sending.</summary>
/// <param name="DevEui">The device that sent it, or that it was sent to.</param>
internal readonly record struct AirUse(
    string DevEui,
    long StartMilliseconds,
    int Milliseconds,
    int Port,
    byte[] Payload
);

/// <summary>
/// One radio gateway and its network server, for class A devices. It loses frames by chance, by collision and while it
/// is itself sending, and it talks to the application in ChirpStack's or The Things Stack's own MQTT messages.
/// </summary>
/// <param name="publish">Takes an uplink's time, topic and JSON.</param>
internal sealed class SimulatedNetworkServer(int seed, Action<DateTimeOffset, string, string> publish)
    : ISimulatedNetwork
{
    private const int JoinAcceptPayloadBytes = 33 - Airtime.OverheadBytes,
        LargestDownlinkBytes = 51,
        LinkCheckAnswerBytes = 3;

    private readonly SeededRandom _random = new(seed);
    private readonly Dictionary<string, Device> _devices = [];
    private readonly List<(AirUse Use, int Channel)> _recent = [];

    public bool IsThingsStack { get; init; }

    /// <summary>The three that every EU868 network has. Most have eight, and fewer collisions.</summary>
    public int Channels { get; init; } = 3;

    /// <summary>
    /// Whether a downlink can follow the very uplink that it answers, as with a lengthened RX1 delay.
    /// </summary>
    public bool WaitsForAnswer { get; init; }

    /// <summary>The chance that a frame is lost, in either direction.</summary>
    public double Loss { get; set; }

    public bool IsUp { get; set; } = true;

    public double SnrDb { get; set; } = -5;

    public int Collisions { get; private set; }

    public int LongestQueue { get; private set; }

    public List<AirUse> Uplinks { get; } = [];

    /// <summary>Join accepts have port −1.</summary>
    public List<AirUse> Downlinks { get; } = [];

    /// <summary>The most seconds of sending in any one hour.</summary>
    public static double BusiestHourSeconds(IEnumerable<AirUse> uses)
    {
        AirUse[] ordered = [.. uses.OrderBy(use => use.StartMilliseconds)];
        long sum = 0,
            most = 0;
        for (int last = 0, first = 0; last < ordered.Length; last++)
        {
            sum += ordered[last].Milliseconds;
            for (; ordered[first].StartMilliseconds <= ordered[last].StartMilliseconds - 3_600_000; first++)
            {
                sum -= ordered[first].Milliseconds;
            }

            most = Math.Max(most, sum);
        }

        return most / 1000.0;
    }

    public void Register(LoRaWanIdentity identity) => _devices[identity.DevEui] = new Device(identity.AppKey);

    /// <summary>As when the server's database is lost: devices go on sending, and are not understood.</summary>
    public void ForgetSessions() => _devices.Values.ToList().ForEach(device => device.IsJoined = false);

    /// <summary>Takes a downlink command from the application.</summary>
    /// <exception cref="FormatException">The real server would not take it.</exception>
    public void Command(string topic, string json)
    {
        (string devEui, JsonNode body) = (topic.Split('/').ElementAtOrDefault(3) ?? "", JsonNode.Parse(json)!);
        devEui = devEui.Replace("eui-", "");
        string expected = TopicOf(devEui, IsThingsStack ? "down/replace" : "command/down");
        if (
            topic != expected
            || !_devices.TryGetValue(devEui, out Device? device)
            || (!IsThingsStack && (string?)body["devEui"] != devEui)
        )
        {
            throw new FormatException($"no device takes downlinks on {topic}");
        }

        if (IsThingsStack)
        {
            device.Queue.Clear();
            body = body["downlinks"]![0]!;
        }

        byte[] payload = Convert.FromBase64String((string)body[IsThingsStack ? "frm_payload" : "data"]!);
        if (payload.Length <= LargestDownlinkBytes)
        {
            device.Queue.Enqueue(((int)body[IsThingsStack ? "f_port" : "fPort"]!, payload));
            LongestQueue = Math.Max(LongestQueue, device.Queue.Count);
        }
    }

    public bool Join(Transmission request, string appKey)
    {
        if (!IsHeard(request) || !_devices.TryGetValue(request.DevEui, out Device? device) || device.AppKey != appKey)
        {
            return false;
        }

        device.IsJoined = true;
        device.Queue.Clear();
        return Answer(request, delayMilliseconds: 5000, port: -1, new byte[JoinAcceptPayloadBytes], commandBytes: 0);
    }

    public Reception? Carry(Transmission uplink)
    {
        if (!IsHeard(uplink) || !_devices.TryGetValue(uplink.DevEui, out Device? device) || !device.IsJoined)
        {
            return null;
        }

        bool wasQueued = device.Queue.TryDequeue(out (int Port, byte[] Payload) downlink);
        bool hasMore = device.Queue.Count > 0;
        var time = DateTimeOffset.FromUnixTimeMilliseconds(uplink.StartMilliseconds + uplink.AirtimeMilliseconds);
        string json = IsThingsStack
            ? NetworkMessages.ThingsStack(uplink, time, SnrDb)
            : NetworkMessages.ChirpStack(uplink, time, SnrDb);
        publish(time, TopicOf(uplink.DevEui, IsThingsStack ? "up" : "event/up"), json);
        if (!wasQueued && !(WaitsForAnswer && device.Queue.TryDequeue(out downlink)) && !uplink.AsksForLinkCheck)
        {
            return null;
        }

        var reception = new Reception
        {
            Port = downlink.Port,
            Payload = downlink.Payload ?? [],
            HasMore = hasMore,
            MarginDb = Math.Max(0, (int)(SnrDb - 10 + (2.5 * uplink.SpreadingFactor))),
        };
        int commandBytes = uplink.AsksForLinkCheck ? LinkCheckAnswerBytes : 0;
        return Answer(uplink, delayMilliseconds: 1000, reception.Port, reception.Payload, commandBytes)
            ? reception
            : null;
    }

    private static bool Overlap(AirUse one, AirUse other) =>
        one.StartMilliseconds < other.StartMilliseconds + other.Milliseconds
        && other.StartMilliseconds < one.StartMilliseconds + one.Milliseconds;

    private string TopicOf(string devEui, string ending) =>
        IsThingsStack
            ? $"v3/water@ttn/devices/eui-{devEui}/{ending}"
            : $"application/{NetworkMessages.ApplicationId}/device/{devEui}/{ending}";

    /// <summary>
    /// Of two frames that collide, the one simulated first has been delivered already, so only the other is lost.
    /// </summary>
    private bool IsHeard(Transmission uplink)
    {
        var use = new AirUse(
            uplink.DevEui,
            uplink.StartMilliseconds,
            uplink.AirtimeMilliseconds,
            uplink.Port,
            uplink.Payload
        );
        int channel = _random.Below(Channels);
        _recent.RemoveAll(other => other.Use.StartMilliseconds < use.StartMilliseconds - 600_000);
        bool collides = _recent.Exists(other =>
            (other.Channel == channel || other.Channel < 0) && Overlap(other.Use, use)
        );
        _recent.Add((use, channel));
        Uplinks.Add(use);
        Collisions += collides ? 1 : 0;
        return !_random.Chance(Loss) && !collides && IsUp;
    }

    /// <summary>
    /// In the first receive window, at the uplink's own rate. The gateway is deaf on every channel meanwhile.
    /// </summary>
    private bool Answer(Transmission uplink, int delayMilliseconds, int port, byte[] payload, int commandBytes)
    {
        long start = uplink.StartMilliseconds + uplink.AirtimeMilliseconds + delayMilliseconds;
        int airtime = Airtime.DownlinkMilliseconds(payload.Length + commandBytes, uplink.SpreadingFactor);
        var use = new AirUse(uplink.DevEui, start, airtime, port, payload);
        _recent.Add((use, -1));
        Downlinks.Add(use);
        return !_random.Chance(Loss);
    }

    private sealed class Device(string appKey)
    {
        public string AppKey => appKey;

        public bool IsJoined { get; set; }

        public Queue<(int Port, byte[] Payload)> Queue { get; } = [];
    }
}
