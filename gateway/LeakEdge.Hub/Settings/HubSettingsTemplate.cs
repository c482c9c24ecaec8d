using System.Security.Cryptography;
using System.Text.Json;

namespace LeakEdge.Hub.Settings;

/// <summary>
/// The hub.toml that <c>hub init</c> writes. A key that is commented out shows its default, or an example.
/// </summary>
internal static class HubSettingsTemplate
{
    public const string UsualListener = "http://127.0.0.1:8090";

    public static string Write(string? broker, string listen, string timeZone = "UTC", string? postgres = null) =>
        $"""
            # The settings of a LeakEdge hub. It reads them when it starts.
            version = {HubSettings.Version}
            # For the hour of the daily digest, and the times on the page.
            time_zone = {Quote(timeZone)}

            [broker]
            # The broker to which the gateways send. It must speak MQTT 5. Without it, use `leakedge hub import`.
            {(broker is null ? "# " : "")}url = {Quote(broker ?? "mqtts://broker.example:8883")}
            # The broker queues messages under this name while the hub is away. No two hubs may have the same.
            client_id = "leakedge.hub.{RandomNumberGenerator.GetHexString(8, lowercase: true)}"
            # username = "leakedge.hub"
            # password = ""
            # ca_file = "tls/broker-ca.crt"
            # certificate_file = "tls/client.crt"
            # key_file = "tls/client.key"
            # allow_plain_text = false
            # Hubs with one group and one PostgreSQL database share the messages among them.
            # share_group = "hubs"

            [store]
            # Without this, everything is kept in hub.db in this folder.
            {(postgres is null ? "# " : "")}postgres = {Quote(
                postgres ?? "Host=db.example;Database=leakedge;Username=leakedge;SSL Mode=VerifyFull"
            )}
            # password = ""
            # retention_days = 1830

            [page]
            # Any address but loopback needs https:// and a user: see `leakedge hub user add`.
            listen = {Quote(listen)}
            # Without these, https:// uses a certificate that the hub has signed itself, and browsers warn of it.
            # certificate_file = "tls/page.crt"
            # key_file = "tls/page.key"
            # Lets Prometheus and scripts read, as a Bearer token. At least 20 characters.
            # token = ""
            # Where people reach the page, for the links in notifications.
            # public_url = "https://leaks.example:8443"

            [work]
            # The price of lost water, for the sites that send none of their own.
            # cost_per_m3 = 0.5
            # currency = "EUR"
            # How long a crew takes to reach a district, and how fast it then searches. These order the work list.
            # visit_hours = 2
            # search_metres_per_hour = 400

            [silence]
            # A site is silent after this long without a message, or this long after its connection was lost.
            # unheard_hours = 40
            # offline_hours = 6

            [notify]
            # burst_lps = 5
            # News waits this long for more, and two messages to one address are at least the gap apart.
            # gather_seconds = 15
            # gap_seconds = 120
            # digest_hour = 7

            # There may be eight of these, up to [webhook.8]. This secret was made at random for this file.
            [webhook.1]
            # url = "https://work-orders.example/leakedge"
            # secret = "whsec_{Convert.ToBase64String(RandomNumberGenerator.GetBytes(32))}"
            # kinds = ["located", "burst", "silent", "digest"]

            [email]
            # server = "smtp://mail.example:587"
            # username = ""
            # password = ""
            # The authority that signed the server's certificate, if the system does not know it (PEM).
            # ca_file = "tls/mail-ca.crt"
            # from = "LeakEdge <leakedge@water.example>"
            # to = ["control-room@water.example"]
            # kinds = ["located", "burst", "silent", "digest"]

            """;

    /// <summary>JSON's escapes are also TOML's.</summary>
    private static string Quote(string text) => JsonSerializer.Serialize(text);
}
