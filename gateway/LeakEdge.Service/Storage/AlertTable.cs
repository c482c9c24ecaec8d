using System.Globalization;
using System.Text.Json;
using LeakEdge.Events;

namespace LeakEdge.Service.Storage;

/// <summary>
/// Trouble with the equipment, as opposed to the network. Its JSON is documented in docs/upstream.md.
/// </summary>
/// <param name="Subject">The logger or file concerned; empty for the gateway itself.</param>
internal sealed record Alert(
    string Kind,
    string Id,
    int Revision,
    string Summary,
    string Subject,
    DateTimeOffset StartedAt,
    DateTimeOffset? EndedAt
);

internal static class AlertKind
{
    public const string LoggerSilent = "logger-silent";
    public const string LowBattery = "low-battery";
    public const string LoggerFault = "logger-fault";
    public const string RecordsLost = "records-lost";
    public const string ClockUntrusted = "clock-untrusted";
    public const string DiskLow = "disk-low";
    public const string DiskFailed = "disk-failed";
    public const string DatabaseRebuilt = "database-rebuilt";
    public const string MonitorStopped = "monitor-stopped";
    public const string FileRefused = "file-refused";
    public const string UncleanStop = "unclean-stop";
    public const string Restored = "restored";
    public const string RecordsMissing = "records-missing";
    public const string NameShared = "name-shared";
    public const string KeyRefused = "key-refused";
    public const string LoRaWanDown = "lorawan-down";
}

internal static class AlertTable
{
    private const string Columns = "kind, id, revision, summary, subject, started_at, ended_at";

    /// <summary>Opens an alert or, given no summary, ends it. Only those two changes are sent upstream.</summary>
    public static void SetAlert(this Sql sql, string kind, string subject, string? summary, DateTimeOffset now)
    {
        const string FindOpen = $"SELECT {Columns} FROM alerts WHERE kind = $1 AND subject = $2 AND ended_at IS NULL";
        Alert? open = sql.Query(FindOpen, Read, kind, subject).FirstOrDefault();
        if (open is null && summary is not null)
        {
            Save(sql, new Alert(kind, NewId(sql, kind, now), Revision: 1, summary, subject, now, EndedAt: null));
        }
        else if (open is not null && summary is null)
        {
            Save(sql, Ended(open, now));
        }
    }

    /// <summary>For a logger that leaves service.</summary>
    public static void EndAlertsAbout(this Sql sql, string subject, DateTimeOffset now)
    {
        foreach (Alert alert in sql.OpenAlerts().Where(alert => alert.Subject == subject))
        {
            Save(sql, Ended(alert, now));
        }
    }

    /// <summary>Records something that is already over.</summary>
    public static void Announce(
        this Sql sql,
        string kind,
        string subject,
        string summary,
        DateTimeOffset now,
        DateTimeOffset? since = null
    ) => Save(sql, new Alert(kind, NewId(sql, kind, now), Revision: 1, summary, subject, since ?? now, now));

    /// <summary>
    /// Takes an alert as an earlier gateway of this site last sent it. One that it left open is ended, unless this
    /// gateway has it too.
    /// </summary>
    public static void InheritAlert(this Sql sql, Alert alert, DateTimeOffset now)
    {
        long? own = sql.Integer("SELECT revision FROM alerts WHERE id = $1", alert.Id);
        if (own <= alert.Revision)
        {
            Save(sql, alert);
        }
        else if (own is null && alert.EndedAt is null)
        {
            Save(sql, Ended(alert, now));
        }
    }

    public static List<Alert> OpenAlerts(this Sql sql) =>
        sql.Query($"SELECT {Columns} FROM alerts WHERE ended_at IS NULL ORDER BY started_at DESC", Read);

    /// <summary>Open ones, and those that ended since a time; newest first.</summary>
    public static List<Alert> AlertsSince(this Sql sql, DateTimeOffset since, int limit) =>
        sql.Query(
            $"SELECT {Columns} FROM alerts WHERE ended_at IS NULL OR ended_at >= $1 ORDER BY ended_at IS NOT NULL, started_at DESC LIMIT $2",
            Read,
            since,
            limit
        );

    /// <summary>
    /// Alerts opened or ended after the change with a given number, each with the number of its change.
    /// </summary>
    public static List<(long Change, Alert Alert)> AlertsChangedAfter(this Sql sql, long change) =>
        sql.Query(
            $"SELECT {Columns}, change FROM alerts WHERE change > $1 ORDER BY change",
            row => (row.Integer(7), Read(row)),
            change
        );

    /// <summary>Keeps new ids apart from those that an earlier gateway of this site may have given out.</summary>
    public static void SkipAlertNumbers(this Sql sql, int count)
    {
        long last = sql.LastAlertChange();
        sql.Execute("DELETE FROM sqlite_sequence WHERE name = 'alerts'");
        sql.Execute("INSERT INTO sqlite_sequence VALUES ('alerts', $1)", last + count);
    }

    public static long LastAlertChange(this Sql sql) =>
        sql.Integer("SELECT seq FROM sqlite_sequence WHERE name = 'alerts'") ?? 0;

    /// <summary>It never ends before it began, whatever the clock has done.</summary>
    private static Alert Ended(Alert alert, DateTimeOffset now) =>
        alert with
        {
            Revision = alert.Revision + 1,
            EndedAt = now > alert.StartedAt ? now : alert.StartedAt,
        };

    private static Alert Read(Row row) =>
        new(row.Text(0), row.Text(1), (int)row.Integer(2), row.Text(3), row.Text(4), row.Time(5), row.TimeOrNull(6));

    private static string NewId(Sql sql, string kind, DateTimeOffset now) =>
        string.Create(CultureInfo.InvariantCulture, $"{kind}-{now.UtcDateTime:yyyyMMdd}-{sql.LastAlertChange() + 1}");

    private static void Save(Sql sql, Alert alert)
    {
        sql.Execute(
            $"INSERT OR REPLACE INTO alerts ({Columns}) VALUES ($1, $2, $3, $4, $5, $6, $7)",
            alert.Kind,
            alert.Id,
            alert.Revision,
            alert.Summary,
            alert.Subject,
            alert.StartedAt,
            alert.EndedAt
        );
        sql.Enqueue(Urgency.Fault, "alerts/" + alert.Id, JsonSerializer.Serialize(alert, EventJson.Options));
    }
}
