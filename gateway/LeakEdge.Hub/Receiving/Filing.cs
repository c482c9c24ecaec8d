using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Hub.Receiving;

internal enum Route
{
    /// <summary>From the broker, as the gateway sent it or out of the hub's queue.</summary>
    Live,

    /// <summary>The broker's stored copy, which may be years old and is no sign of life.</summary>
    Retained,
    File,
}

internal sealed record Arrival(Message Message, Route Route);

/// <summary>
/// Stores a batch of messages. Each statement keeps the higher revision, so messages may come twice and in any order.
/// None needs a query first, so a batch takes a few round trips whatever its size.
/// </summary>
internal static class Filing
{
    public static void File(this Session session, IReadOnlyList<Arrival> batch, DateTimeOffset now)
    {
        IEnumerable<T> All<T>() => batch.Select(arrival => arrival.Message).OfType<T>();

        NoteSites(session, batch, now);
        FileEvents(session, All<EventMessage>(), now);
        FileAlerts(session, All<AlertMessage>(), now);
        SummaryFiling.File(session, [.. All<SummaryMessage>()], now);
        FileStatuses(session, All<StatusMessage>(), now);
        FileReceipts(session, [.. All<ReceiptMessage>()], now);
        session.ExecuteEach(
            """
            INSERT INTO other_messages VALUES ($1, $2, $3, $4)
            ON CONFLICT (site, topic) DO UPDATE SET received_at = excluded.received_at, json = excluded.json
            """,
            All<OtherMessage>().Select(other => Row(other.Site, other.Topic, now, other.Json))
        );
        session.ExecuteEach(
            "INSERT INTO unreadable (received_at, topic, cause, excerpt) VALUES ($1, $2, $3, $4)",
            All<UnreadableMessage>().Select(message => Row(now, message.Topic, message.Cause, message.Excerpt))
        );
    }

    private static object?[] Row(params object?[] values) => values;

    /// <summary>
    /// In the order of their names, so that two hubs cannot each hold a site that the other waits for.
    /// </summary>
    private static void NoteSites(Session session, IReadOnlyList<Arrival> batch, DateTimeOffset now)
    {
        static bool IsSignOfLife(Arrival arrival) =>
            arrival is { Route: Route.Live, Message: not StatusMessage { State: StatusMessage.Offline } };

        object?[] Describe(IGrouping<string, Arrival> site)
        {
            bool isAlive = site.Any(IsSignOfLife);
            DateTimeOffset? mentioned = site.Select(arrival => arrival.Message.At).Where(at => at <= now).Max();
            DateTimeOffset? heardAt = isAlive ? now : mentioned;
            bool hasLink = site.Any(arrival => arrival.Route != Route.File);
            return Row(site.Key, heardAt ?? now, hasLink, heardAt ?? DateTimeOffset.UnixEpoch, !isAlive);
        }

        IEnumerable<IGrouping<string, Arrival>> sites = batch
            .Where(arrival => arrival.Message is not UnreadableMessage)
            .GroupBy(arrival => arrival.Message.Site)
            .OrderBy(site => site.Key, StringComparer.Ordinal);
        session.ExecuteEach(
            """
            INSERT INTO sites (name, heard_at, has_link) VALUES ($1, $2, $3)
            ON CONFLICT (name) DO UPDATE SET heard_at = greatest(sites.heard_at, $4), has_link = greatest(sites.has_link, $3),
                is_retired = CASE WHEN $4 > sites.heard_at THEN 0 ELSE sites.is_retired * $5 END
            """,
            sites.Select(Describe)
        );
    }

    private static void FileEvents(Session session, IEnumerable<EventMessage> events, DateTimeOffset now) =>
        session.ExecuteEach(
            """
            INSERT INTO events (
                site, id, kind, revision, repeated_at, received_at, figures_at, started_at, located_at, ended_at, is_open,
                status, flow_lps, water_lost_m3, probability, search_m, pipe, street, longitude, latitude, verdict, json)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21, $22)
            ON CONFLICT (site, id) DO UPDATE SET
                kind = $3, revision = $4, repeated_at = $5, received_at = $6, figures_at = $7, started_at = $8, located_at = $9,
                ended_at = $10, is_open = $11, status = $12, flow_lps = $13, water_lost_m3 = $14, probability = $15, search_m = $16,
                pipe = $17, street = $18, longitude = $19, latitude = $20, verdict = $21, json = $22
            WHERE (excluded.revision, excluded.repeated_at) > (events.revision, events.repeated_at)
            """,
            events.Select(message => Describe(message, now))
        );

    private static object?[] Describe(EventMessage message, DateTimeOffset now)
    {
        LeakFigures? leak = message.Leak;
        object?[] identity =
        [
            message.Site,
            message.Id,
            message.Kind,
            message.Revision,
            message.RepeatedAt ?? DateTimeOffset.UnixEpoch,
        ];
        object?[] times =
        [
            now,
            message.At ?? now,
            message.StartedAt ?? now,
            leak?.LocatedAt,
            message.EndedAt,
            message.IsOpen,
        ];
        object?[] figures =
        [
            leak?.Status,
            leak?.FlowLps,
            leak?.WaterLostM3,
            leak?.NearbyProbability,
            leak?.SearchLengthM,
        ];
        object?[] place = [leak?.Pipe, leak?.Street, leak?.Position?.Longitude, leak?.Position?.Latitude];
        return [.. identity, .. times, .. figures, .. place, leak?.Verdict, message.Json];
    }

    private static void FileAlerts(Session session, IEnumerable<AlertMessage> alerts, DateTimeOffset now) =>
        session.ExecuteEach(
            """
            INSERT INTO alerts VALUES ($1, $2, $3, $4, $5, $6, $7)
            ON CONFLICT (site, id) DO UPDATE SET kind = $3, revision = $4, started_at = $5, ended_at = $6, json = $7
            WHERE excluded.revision > alerts.revision
            """,
            alerts.Select(alert =>
                Row(alert.Site, alert.Id, alert.Kind, alert.Revision, alert.StartedAt ?? now, alert.EndedAt, alert.Json)
            )
        );

    private static void FileStatuses(Session session, IEnumerable<StatusMessage> statuses, DateTimeOffset now) =>
        session.ExecuteEach(
            "UPDATE sites SET state_since = CASE WHEN state = $2 THEN state_since ELSE $4 END, state = $2, problem = $3 WHERE name = $1",
            statuses.Select(status => Row(status.Site, status.State, status.Problem, now))
        );

    /// <summary>A site can answer only its own orders.</summary>
    private static void FileReceipts(Session session, ReceiptMessage[] receipts, DateTimeOffset now)
    {
        session.ExecuteEach(
            """
            UPDATE sites SET orders_version = orders_version + 1
            WHERE name = $1 AND EXISTS (SELECT 1 FROM orders WHERE site = $1 AND id = $2 AND state = 'waiting')
            """,
            receipts.Select(receipt => Row(receipt.Site, receipt.Order))
        );
        session.ExecuteEach(
            "UPDATE orders SET state = $3, refusal = $4, answered_at = $5 WHERE site = $1 AND id = $2 AND state IN ('waiting', 'expired')",
            receipts.Select(receipt =>
                Row(receipt.Site, receipt.Order, receipt.Refusal is null ? "done" : "refused", receipt.Refusal, now)
            )
        );

        // From now on the site's own word on the verdict counts.
        session.ExecuteEach(
            "UPDATE events SET marked = NULL WHERE site = $1 AND marked_order = $2",
            receipts.Select(receipt => Row(receipt.Site, receipt.Order))
        );
    }
}
