using System.Text.Encodings.Web;
using System.Text.Json;
using LeakEdge.Methods;

namespace LeakEdge.Service.Settings;

/// <summary>The commented settings.toml of a new site.</summary>
internal static class SettingsTemplate
{
    private static readonly JsonSerializerOptions Quoting = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <param name="address">Where loggers in the field reach the gateway; null keeps the broker on loopback.</param>
    public static string Write(string name, string timeZone, string? address, string? upstream) =>
        $"""
            # LeakEdge gateway. A line that starts with # shows the default, or an example.
            # Changes take effect when `leakedge run` next starts. `leakedge status` checks this file.
            version = {SiteSettings.Version}

            [site]
            # Part of every upstream topic: keep it unique among your gateways, and do not change it.
            name = {Quote(name)}
            # For the night flow, the daily demand pattern, and times that you give without an offset.
            timezone = {Quote(timeZone)}

            [monitor]
            # How leaks are located: {string.Join(", ", LookupMethods.Names)}.
            # method = "auto"
            # How long an hour waits for loggers and files that have not reported it. Make it longer
            # than the longest interval between calls, file deliveries or walk-by rounds.
            # wait_hours = 5
            # After a logger's alarm, the wait is cut to this.
            # alarm_wait_minutes = 20
            # No crew is advised until the leak is this likely to lie within 300 m of the starting pipe. Higher is surer, and later.
            # least_crew_probability = 0.67
            # The model's junctions at which large customers draw, such as ["J12"]. A change there must last longer to send a crew.
            # customers = []
            # When learning ends, and each quarter: correct the model from quiet weeks, and look for leaks older than the loggers.
            # mend_model = true
            # survey_old_leaks = true

            [broker]
            # Where loggers call in. Any address but loopback needs TLS (mqtts://).
            {(address is null ? "# " : "")}listen = ["mqtt://127.0.0.1:1883"{(
                address is null ? "" : $", \"mqtts://{ListeningHost(address)}:8883\""
            )}]
            # The name or address that loggers dial. It must be in tls/gateway.crt: see `leakedge certificate`.
            {(address is null ? "# " : "")}address = {Quote(address ?? "192.168.4.1")}
            # max_connections = 256
            # For each connection; a faster sender is slowed down.
            # max_packets_per_second = 200

            [upstream]
            # The utility's broker. Without it, messages wait for `leakedge export SITE outbox`.
            {(upstream is null ? "# " : "")}url = {Quote(upstream ?? "mqtts://broker.example:8883")}
            # username = {Quote(name)}
            # password = ""
            # The authority that signed the broker's certificate, if the system does not know it (PEM).
            # ca_file = "tls/upstream-ca.crt"
            # A client certificate, if the broker asks for one (PEM).
            # certificate_file = "tls/upstream.crt"
            # key_file = "tls/upstream.key"
            # Take "3.1.1" only if the broker knows nothing newer: it cannot report a refused message.
            # mqtt_version = "5"
            # keep_alive_seconds = 900
            # Ask the broker to keep the last message of each topic for those who subscribe later.
            # retain = true
            # Permit mqtt:// to another computer, as inside a VPN.
            # allow_plain_text = false
            # What a hub may do to this site's leaks: any of "acknowledge", "assign" and "mark".
            # orders = []

            [local_logger]
            # Sensors wired to this computer, in the order of their channels, and settings as at a logger's console.
            # sensors = ["Inlet"]
            # settings = ["ch1.type=modbus", "ch1.unit=m3/h"]
            # i2c_bus = 1
            # modbus_device = "/dev/ttyUSB0"
            # The BCM pin that switches the sensors' supply. Without it, they are taken to be always on.
            # power_pin = 22

            {LoRaWanSettings.Template}

            [inbox]
            # How to read files dropped into inbox/, where they do not show it themselves.
            # These are the flags of `leakedge import`. The time zone is the site's unless set.
            # timezone = "UTC"
            # date_order = "dmy"
            # decimal_mark = "comma"
            # encoding = "windows-1252"
            # missing = ["-1"]
            # value_column = "Value"
            # time_column = "Measured"
            # first_hour = 1
            # rows = ["Channel=1"]
            # ignore_column = ["Status"]
            # good = ["0"]
            # bad = ["1"]
            # accept_unit = ["mVp"]

            {PageSettings.Template}

            [health]
            # silent_after_hours = 26
            # The minimum night flow is the lowest hourly inflow between these local hours.
            # night_from_hour = 2
            # night_until_hour = 5

            {LossSection.Template}

            [storage]
            # Readings and records older than this are deleted. Events are kept.
            # retention_days = 400

            [clock]
            # Set this if the computer has a real-time clock with a battery.
            # has_battery = false

            [gpio]
            # BCM pin numbers of the status LED and the alarm relay. Without them, no pin is touched.
            # led_pin = 17
            # relay_pin = 27

            """;

    /// <summary>
    /// A loopback address stays on loopback. Any other may belong to a router, or to an interface that is not up when
    /// the gateway starts, so every interface is served.
    /// </summary>
    private static string ListeningHost(string address)
    {
        string host = address.Trim().Trim('[', ']').ToLowerInvariant();
        bool isVersion6 = host.Contains(':');
        if (!new MqttAddress(host, 0, UsesTls: true).IsLoopback)
        {
            return isVersion6 ? "[::]" : "0.0.0.0";
        }

        return isVersion6 ? $"[{host}]" : host.Replace("localhost", "127.0.0.1", StringComparison.Ordinal);
    }

    private static string Quote(string text) => JsonSerializer.Serialize(text, Quoting);
}
