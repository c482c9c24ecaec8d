using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Service.Storage;

[assembly: SchemaPart(typeof(CrewSchema))]

namespace LeakEdge.Service.Storage;

/// <summary>A leak whose true pipe is known, and so a measurement of the network.</summary>
/// <param name="FlowLps">The crew's figure; null if it gave none.</param>
/// <param name="Leak">With the times at which it began and ended, and the monitor's estimate of its flow.</param>
internal sealed record FoundLeak(string Pipe, double? FlowLps, LeakEvent Leak);

internal sealed class CrewSchema : ISchemaPart
{
    public string Name => "crews";

    public IReadOnlyList<string> Steps =>
        [
            """
                CREATE TABLE crew_reports (order_number INTEGER PRIMARY KEY, event TEXT NOT NULL, json TEXT NOT NULL, taken_back_at INTEGER);
                CREATE INDEX crew_reports_by_event ON crew_reports (event);

                -- The first release kept a verdict only in its event and its order.
                INSERT INTO crew_reports (order_number, event, json)
                SELECT number, json ->> 'event_id', json_object('outcome', json ->> 'verdict', 'at', strftime('%Y-%m-%dT%H:%M:%SZ', given_at, 'unixepoch'))
                FROM orders WHERE number IN (
                    SELECT max(number) FROM orders WHERE is_done AND refusal IS NULL AND json ->> 'order' = 'mark' GROUP BY json ->> 'event_id')
                """,
        ];
}

/// <summary>
/// Crews' reports, each under the number of the order that brought it. One that is taken back stays, marked so.
/// </summary>
internal static class CrewTable
{
    public static void AddCrewReport(this Sql sql, long order, string eventId, CrewReport report) =>
        sql.Execute(
            "INSERT INTO crew_reports VALUES ($1, $2, $3, NULL)",
            order,
            eventId,
            JsonSerializer.Serialize(report, EventJson.Options)
        );

    public static void TakeBackCrewReport(this Sql sql, long order, DateTimeOffset now) =>
        sql.Execute("UPDATE crew_reports SET taken_back_at = $2 WHERE order_number = $1", order, now);

    /// <summary>Those that stand, oldest first. At most one is a verdict.</summary>
    public static List<(long Order, CrewReport Report)> CrewReports(this Sql sql, string eventId) =>
        sql.Query(
            "SELECT order_number, json FROM crew_reports WHERE event = $1 AND taken_back_at IS NULL ORDER BY order_number",
            row => (row.Integer(0), row.Json<CrewReport>(1)),
            eventId
        );

    /// <summary>Counting those that were taken back.</summary>
    public static bool HasHadCrewReports(this Sql sql, string eventId) =>
        sql.Integer("SELECT 1 FROM crew_reports WHERE event = $1", eventId) is not null;

    /// <summary>Oldest first.</summary>
    public static List<FoundLeak> FoundLeaks(this Sql sql) =>
        sql.Query(
            """
            SELECT report.json, events.json FROM crew_reports AS report JOIN events ON id = event
            WHERE taken_back_at IS NULL AND events.json ->> 'kind' = 'leak' AND report.json ->> 'outcome' = 'found' AND json_array_length(report.json, '$.pipes') > 0
            ORDER BY detected_at
            """,
            row =>
            {
                CrewReport report = row.Json<CrewReport>(0);
                return new FoundLeak(report.Pipes[0], report.FlowLps, (LeakEvent)EventJson.Read(row.Text(1)));
            }
        );
}
