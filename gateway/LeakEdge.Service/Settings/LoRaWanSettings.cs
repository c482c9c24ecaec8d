namespace LeakEdge.Service.Settings;

/// <summary>The LoRaWAN network server's broker, and the bought devices that report through it.</summary>
internal sealed record LoRaWanSettings(UpstreamSettings Broker)
{
    /// <summary>Where ChirpStack 4 and The Things Stack 3 publish uplinks.</summary>
    public static readonly string[] UsualTopics = ["application/+/device/+/event/up", "v3/+/devices/+/up"];

    /// <summary>1% of an hour, which every EU868 band that a network server answers in allows.</summary>
    public const double UsualDownlinkSecondsPerHour = 36;

    public const string Template = """
        [lorawan]
        # The MQTT broker on which ChirpStack 4 or The Things Stack 3 publishes. Without it, LoRaWAN is off.
        # url = "mqtt://127.0.0.1:1884"
        # username = "leakedge"
        # password = ""
        # Each value of a bought logger takes one table like this; docs/lorawan.md lists the presets.
        #   [[lorawan.sensor]]
        #   id = "P7"
        #   dev_eui = "70b3d57ba0000167"
        #   preset = "decentlab-dl-pr21"
        """;

    public IReadOnlyList<string> Topics { get; init; } = UsualTopics;

    public double DownlinkSecondsPerHour { get; init; } = UsualDownlinkSecondsPerHour;

    public IReadOnlyList<BoughtSensor> Sensors { get; init; } = [];

    /// <summary>Null if no broker is named.</summary>
    /// <param name="sensorTables">The key of each <c>[[lorawan.sensor]]</c>.</param>
    public static LoRaWanSettings? Read(TomlKeys keys, IReadOnlyList<string> sensorTables, string folder)
    {
        UpstreamSettings? broker = ReadBroker(keys, folder);
        IReadOnlyList<string> topics = keys.Texts("lorawan.topics") ?? UsualTopics;
        if (topics.Count == 0 || !topics.All(IsTopicFilter))
        {
            throw keys.Refuse("lorawan.topics", "must list MQTT topic filters, such as \"v3/+/devices/+/up\"");
        }

        double? downlinkSeconds = keys.Number("lorawan.downlink_seconds_per_hour", 5, 3600);
        List<BoughtSensor> sensors = [];
        foreach (string table in sensorTables)
        {
            var sensor = BoughtSensor.Read(keys, table);
            RefuseClash(keys, table, sensor, sensors);
            sensors.Add(sensor);
        }

        if (broker is null)
        {
            return sensors.Count == 0
                ? null
                : throw keys.Refuse("lorawan.url", "must name the network server's broker, since sensors are listed");
        }

        return new LoRaWanSettings(broker)
        {
            Topics = topics,
            DownlinkSecondsPerHour = downlinkSeconds ?? UsualDownlinkSecondsPerHour,
            Sensors = sensors,
        };
    }

    private static bool IsTopicFilter(string topic)
    {
        string[] levels = topic.Split('/');
        bool IsLevel(string level, int index) =>
            level == "+" || (level == "#" && index == levels.Length - 1) || !level.AsSpan().ContainsAny("+#\0");
        return topic.Length is > 0 and <= 256 && levels.Index().All(level => IsLevel(level.Item, level.Index));
    }

    private static void RefuseClash(TomlKeys keys, string table, BoughtSensor sensor, List<BoughtSensor> earlier)
    {
        if (earlier.Exists(other => other.Id == sensor.Id))
        {
            throw keys.Refuse($"{table}.id", "an earlier table feeds this sensor already");
        }

        if (earlier.Exists(other => other.DevEui == sensor.DevEui != (other.Logger == sensor.Logger)))
        {
            throw keys.Refuse($"{table}.name", "the tables of one device, and no others, must have the same name");
        }
    }

    private static UpstreamSettings? ReadBroker(TomlKeys keys, string folder)
    {
        const string Url = "lorawan.url";
        MqttAddress? address = null;
        if (keys.Text(Url) is { } url && (!MqttAddress.TryParse(url, out address) || address.Port == 0))
        {
            throw keys.Refuse(Url, "must be " + MqttAddress.Form);
        }

        var broker = new UpstreamSettings
        {
            Address = address ?? new MqttAddress("localhost", 0, UsesTls: true),
            Username = keys.Text("lorawan.username"),
            Password = keys.Text("lorawan.password"),
            AuthorityFile = keys.File("lorawan.ca_file", folder),
            CertificateFile = keys.File("lorawan.certificate_file", folder),
            KeyFile = keys.File("lorawan.key_file", folder),
            AllowPlainText = keys.Flag("lorawan.allow_plain_text") ?? false,
            KeepAlive = TimeSpan.FromMinutes(1),

            // The Things Stack speaks nothing newer.
            UsesOldProtocol = true,
        };
        return broker switch
        {
            { Password: not null, Username: null } => throw keys.Refuse("lorawan.password", "needs lorawan.username"),
            { KeyFile: not null, CertificateFile: null } => throw keys.Refuse(
                "lorawan.key_file",
                "needs lorawan.certificate_file"
            ),
            { Address.UsesTls: false } and not { AuthorityFile: null, CertificateFile: null } => throw keys.Refuse(
                Url,
                "certificates are set, but the address is not mqtts://"
            ),
            { Address: { UsesTls: false, IsLoopback: false }, AllowPlainText: false } => throw keys.Refuse(
                Url,
                "would connect in plain text; write mqtts://, or set lorawan.allow_plain_text = true on a private network"
            ),
            _ => address is null ? null : broker,
        };
    }
}
