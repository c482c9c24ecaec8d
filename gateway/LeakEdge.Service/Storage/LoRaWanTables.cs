using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Service.Storage;

[assembly: SchemaPart(typeof(LoRaWanSchema))]

namespace LeakEdge.Service.Storage;

internal sealed class LoRaWanSchema : ISchemaPart
{
    public string Name => "lorawan";

    public IReadOnlyList<string> Steps =>
        [
            """
                -- Every device that was heard or is expected. The logger is NULL for one that the site does not know.
                CREATE TABLE lorawan_devices (dev_eui TEXT PRIMARY KEY, logger TEXT, heard_at INTEGER, json TEXT NOT NULL) WITHOUT ROWID;

                -- Bought loggers' recent samples: m, m³/s, or a total as it was sent. The frame counter is NULL for a history entry.
                CREATE TABLE lorawan_samples (
                    sensor INTEGER NOT NULL, source INTEGER NOT NULL, at INTEGER NOT NULL, value REAL NOT NULL, frame INTEGER,
                    PRIMARY KEY (sensor, source, at)) WITHOUT ROWID;

                -- Our own loggers that report over LoRaWAN, and where the exchange with each stands.
                CREATE TABLE lorawan_loggers (logger TEXT PRIMARY KEY, dev_eui TEXT NOT NULL UNIQUE, json TEXT NOT NULL) WITHOUT ROWID
                """,
        ];
}

/// <summary>
/// What was last heard of a LoRaWAN device. It is stored as JSON, so fields may be added but not renamed.
/// </summary>
internal sealed record LoRaWanDevice(string DevEui)
{
    /// <summary>Null for a device that the site does not know.</summary>
    public string? Logger { get; init; }

    /// <summary>Its name at the network server.</summary>
    public string? Name { get; init; }

    public DateTimeOffset? HeardAt { get; init; }

    public double? RssiDbm { get; init; }

    public double? SnrDb { get; init; }

    public int? SpreadingFactor { get; init; }

    /// <summary>How much weaker the last uplink could have been, at its spreading factor.</summary>
    public double? MarginDb { get; init; }

    public double? BatteryPercent { get; init; }

    public long? FrameCounter { get; init; }

    public long UplinksHeard { get; init; }

    /// <summary>From the gaps in the frame counter.</summary>
    public long UplinksMissed { get; init; }

    /// <summary>The dotted paths of the last decoded object.</summary>
    public IReadOnlyList<string> Fields { get; init; } = [];

    /// <summary>What was wrong with the last uplink.</summary>
    public IReadOnlyList<string> Problems { get; init; } = [];

    /// <summary>Why the device suits the site badly.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

internal static class LoRaWanTables
{
    /// <summary>A network server may serve thousands of other devices; the ones heard last are kept.</summary>
    public const int MaximumUnknownDevices = 100;

    public static LoRaWanDevice? Device(this Sql sql, string devEui) =>
        sql.Query("SELECT json FROM lorawan_devices WHERE dev_eui = $1", row => row.Json<LoRaWanDevice>(0), devEui)
            .FirstOrDefault();

    /// <summary>The known ones by name, then the unknown ones, the last heard first.</summary>
    public static List<LoRaWanDevice> Devices(this Sql sql) =>
        sql.Query("SELECT json FROM lorawan_devices ORDER BY logger IS NULL, logger, heard_at DESC", row =>
            row.Json<LoRaWanDevice>(0)
        );

    public static void SaveDevice(this Sql sql, LoRaWanDevice device)
    {
        sql.Execute(
            "INSERT INTO lorawan_devices VALUES ($1, $2, $3, $4) ON CONFLICT DO UPDATE SET logger = $2, heard_at = $3, json = $4 WHERE json <> $4",
            device.DevEui,
            device.Logger,
            device.HeardAt,
            JsonSerializer.Serialize(device, EventJson.Options)
        );
        if (device.Logger is null)
        {
            sql.Execute(
                "DELETE FROM lorawan_devices WHERE dev_eui IN (SELECT dev_eui FROM lorawan_devices WHERE logger IS NULL ORDER BY heard_at DESC, dev_eui LIMIT -1 OFFSET $1)",
                MaximumUnknownDevices
            );
        }
    }

    /// <summary>Our own logger with this EUI, or null.</summary>
    public static string? LoggerWithEui(this Sql sql, string devEui) =>
        sql.Query("SELECT logger FROM lorawan_loggers WHERE dev_eui = $1", row => row.Text(0), devEui).FirstOrDefault();

    /// <summary>The exchange with the logger starts afresh.</summary>
    public static void AddLoRaWanLogger(this Sql sql, string logger, string devEui)
    {
        sql.Execute("INSERT OR REPLACE INTO lorawan_loggers VALUES ($1, $2, '{}')", logger, devEui);
        sql.SaveDevice(new LoRaWanDevice(devEui) { Logger = logger });
    }

    public static void ForgetLoRaWanLogger(this Sql sql, string logger)
    {
        sql.Execute("DELETE FROM lorawan_loggers WHERE logger = $1", logger);
        sql.Execute("DELETE FROM lorawan_devices WHERE logger = $1", logger);
    }
}
