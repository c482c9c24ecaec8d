using LeakEdge.Events;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Publishing;

/// <summary>
/// The published event that stands for one of the monitor's, and the monitor's revision when it was last published.
/// </summary>
internal sealed record EventLink(string MonitorId, string EventId, int MonitorRevision);

/// <summary>A new analysis of past hours, as far as it bears on the published events.</summary>
/// <param name="FirstHour">Where it began.</param>
/// <param name="ChangedFrom">What was over before this hour stays as it was published.</param>
/// <param name="IdsAtStart">The monitor's events at <paramref name="FirstHour"/>, which both analyses share.</param>
/// <param name="Why">Completes "Withdrawn: ...".</param>
internal sealed record ReanalysisScope(
    DateTimeOffset FirstHour,
    DateTimeOffset ChangedFrom,
    IReadOnlySet<string> IdsAtStart,
    string Why
);

/// <summary>
/// A monitor numbers its events as they come, so a second analysis numbers them differently. Published ids never
/// change.
/// </summary>
internal static class EventLinks
{
    private const string Select = "SELECT monitor_id, event, monitor_revision FROM event_links";

    public static EventLink? LinkOf(this Sql sql, string monitorId) =>
        sql.Query(Select + " WHERE monitor_id = $1", Read, monitorId).FirstOrDefault();

    public static string? MonitorIdOf(this Sql sql, string eventId) =>
        sql.Query(Select + " WHERE event = $1", Read, eventId).FirstOrDefault()?.MonitorId;

    public static void SaveLink(this Sql sql, EventLink link) =>
        sql.Execute(
            "INSERT OR REPLACE INTO event_links VALUES ($1, $2, $3)",
            link.MonitorId,
            link.EventId,
            link.MonitorRevision
        );

    public static void Unlink(this Sql sql, string eventId) =>
        sql.Execute("DELETE FROM event_links WHERE event = $1", eventId);

    /// <summary>
    /// Events that the monitor does not have: withdrawn after a new analysis, or adopted after a restore.
    /// </summary>
    public static List<MonitorEvent> UnlinkedEvents(this Sql sql) =>
        sql.Query("SELECT json FROM events WHERE id NOT IN (SELECT event FROM event_links)", row =>
            EventJson.Read(row.Text(0))
        );

    /// <summary>
    /// Whether these are published as they are, and no other event of the monitor is published as open.
    /// </summary>
    public static bool AgreesWithLinks(this Sql sql, IReadOnlyList<MonitorEvent> fromMonitor)
    {
        const string SelectOpen = "SELECT monitor_id FROM event_links JOIN events ON id = event WHERE ended_at IS NULL";
        List<string> open = sql.Query(SelectOpen, row => row.Text(0));
        bool areCurrent = fromMonitor.All(known => sql.LinkOf(known.Id)?.MonitorRevision == known.Revision);
        return areCurrent && !open.Except(fromMonitor.Select(known => known.Id)).Any();
    }

    /// <summary>The published events that the new analysis may number differently, or not have at all.</summary>
    public static List<MonitorEvent> EventsInQuestion(this Sql sql, ReanalysisScope scope)
    {
        const string SelectRecent = """
            SELECT json, monitor_id FROM events LEFT JOIN event_links ON event = id
            WHERE ended_at IS NULL OR max(ended_at, detected_at) >= $1
            """;
        var recent = sql.Query(SelectRecent, row => (Json: row.Text(0), MonitorId: row.TextOrNull(1)), scope.FirstHour);
        var unshared = recent.FindAll(row => row.MonitorId is null || !scope.IdsAtStart.Contains(row.MonitorId));
        return unshared.ConvertAll(row => EventJson.Read(row.Json));
    }

    /// <summary>
    /// For each published id, that of the same event among those that a new analysis has come to so far.
    /// </summary>
    public static Dictionary<string, string> MonitorIdsIn(
        this Sql sql,
        IReadOnlyList<MonitorEvent> fromMonitor,
        ReanalysisScope scope
    )
    {
        ILookup<bool, MonitorEvent> isShared = fromMonitor.ToLookup(known => scope.IdsAtStart.Contains(known.Id));
        Dictionary<string, string> ids = EventMatching
            .Pair(sql.EventsInQuestion(scope), [.. isShared[false]])
            .ToDictionary(pair => pair.Published.Id, pair => pair.FromMonitor.Id);
        foreach (EventLink link in isShared[true].Select(known => sql.LinkOf(known.Id)).OfType<EventLink>())
        {
            ids[link.EventId] = link.MonitorId;
        }

        return ids;
    }

    private static EventLink Read(Row row) => new(row.Text(0), row.Text(1), (int)row.Integer(2));
}
