using LeakEdge.Events;

namespace LeakEdge.Service.Storage;

/// <param name="AcknowledgedAt">When someone at the site said that they had seen it.</param>
internal sealed record StoredEvent(MonitorEvent Event, DateTimeOffset? AcknowledgedAt);

/// <summary>Every event that the monitor has reported, in its latest form.</summary>
internal static class EventTable
{
    /// <summary>
    /// Stores an event's current figures, and queues it if its revision is new. Returns whether it was.
    /// </summary>
    public static bool SaveEvent(this Sql sql, MonitorEvent monitorEvent)
    {
        long? stored = sql.Integer("SELECT revision FROM events WHERE id = $1", monitorEvent.Id);
        string json = EventJson.Write(monitorEvent);
        sql.Execute(
            """
            INSERT INTO events (id, revision, detected_at, ended_at, wants_crew, json) VALUES ($1, $2, $3, $4, $5, $6)
            ON CONFLICT DO UPDATE SET revision = $2, detected_at = $3, ended_at = $4, wants_crew = $5, json = $6,
                acknowledged_at = iif($5 AND NOT wants_crew, NULL, acknowledged_at)
            WHERE json <> $6
            """,
            monitorEvent.Id,
            monitorEvent.Revision,
            monitorEvent.DetectedAt,
            monitorEvent.EndedAt,
            monitorEvent is LeakEvent { Status: LeakStatus.Located, Verdict: null },
            json
        );
        if (stored == monitorEvent.Revision)
        {
            return false;
        }

        sql.Enqueue(monitorEvent is LeakEvent ? Urgency.Leak : Urgency.Fault, "events/" + monitorEvent.Id, json);
        return true;
    }

    /// <summary>Open events first, then the newest.</summary>
    public static List<StoredEvent> Events(this Sql sql, bool openOnly = false, int limit = int.MaxValue) =>
        sql.Query(
            "SELECT json, acknowledged_at FROM events WHERE ended_at IS NULL OR NOT $1 ORDER BY ended_at IS NOT NULL, detected_at DESC, id LIMIT $2",
            Read,
            openOnly,
            limit
        );

    public static StoredEvent? Event(this Sql sql, string id) =>
        sql.Query("SELECT json, acknowledged_at FROM events WHERE id = $1", Read, id).FirstOrDefault();

    /// <summary>
    /// Releases the alarm relay. A suspected leak that is located later asks again. Returns false if there is no such
    /// event.
    /// </summary>
    public static bool Acknowledge(this Sql sql, string id, DateTimeOffset now) =>
        sql.Execute("UPDATE events SET acknowledged_at = ifnull(acknowledged_at, $2) WHERE id = $1", id, now) > 0;

    public static bool HasUnacknowledgedLeak(this Sql sql) =>
        sql.Integer("SELECT 1 FROM events WHERE ended_at IS NULL AND wants_crew AND acknowledged_at IS NULL")
            is not null;

    private static StoredEvent Read(Row row) => new(EventJson.Read(row.Text(0)), row.TimeOrNull(1));
}
