using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Hub.Receiving;

/// <summary>
/// Stores daily summaries, and holds a site's leaks against the list in its newest one. That mends what the broker
/// dropped even for a gateway that repeats nothing: a listed leak is open, and one that is no longer listed is over.
/// </summary>
internal static class SummaryFiling
{
    /// <summary>Whether the summary of $1 at $2 is its site's newest.</summary>
    private const string IsNewest = "EXISTS (SELECT 1 FROM sites WHERE name = $1 AND summary_at = $2)";

    /// <summary>
    /// A summary dated later than this is from a wrong clock, and must not stay the newest for years.
    /// </summary>
    private static readonly TimeSpan MostAhead = TimeSpan.FromDays(2);

    public static void File(Session session, SummaryMessage[] summaries, DateTimeOffset now)
    {
        session.ExecuteEach(
            """
            INSERT INTO summaries VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
            ON CONFLICT (day, site) DO UPDATE SET revision = $3, at = $4, night_flow_lps = $5, expected_lps = $6, losses_m3_per_day = $7, json = $8
            WHERE (excluded.revision, excluded.at) > (summaries.revision, summaries.at)
            """,
            summaries.Select(DescribeDay)
        );

        var lastDay = DateOnly.FromDateTime((now + MostAhead).UtcDateTime);
        IEnumerable<SummaryMessage> newestOfEachSite =
            from summary in summaries
            where summary.Date <= lastDay && summary.At <= now + MostAhead
            group summary by summary.Site into site
            select site.MaxBy(summary => (summary.Date, summary.Revision, summary.At))!;
        SummaryMessage[] newest = [.. newestOfEachSite];
        session.ExecuteEach(
            """
            UPDATE sites SET summary_day = $2, summary_revision = $3, summary_at = $4, longitude = $5, latitude = $6, cost_per_m3 = $7, currency = $8
            WHERE name = $1 AND (summary_day, summary_revision, summary_at) < ($2, $3, $4)
            """,
            newest.Select(DescribeSite)
        );
        AddUnknownLeaks(session, newest);
        RefreshListedLeaks(session, newest);
        CloseUnlistedLeaks(session, newest);
    }

    private static object?[] DescribeDay(SummaryMessage summary)
    {
        SummaryFigures figures = summary.Figures;
        object?[] flows = [figures.NightFlowLps, figures.ExpectedLps, figures.LossesM3PerDay];
        return [summary.Date, summary.Site, summary.Revision, summary.At, .. flows, summary.Json];
    }

    private static object?[] DescribeSite(SummaryMessage summary)
    {
        SummaryFigures figures = summary.Figures;
        object?[] place = [figures.Position?.Longitude, figures.Position?.Latitude];
        object?[] price = [figures.CostPerM3, figures.Currency];
        return [summary.Site, summary.Date, summary.Revision, summary.At, .. place, .. price];
    }

    private static void AddUnknownLeaks(Session session, SummaryMessage[] summaries) =>
        session.ExecuteEach(
            $"""
            INSERT INTO events (site, id, kind, revision, repeated_at, received_at, figures_at, started_at, is_open, status, json)
            SELECT CAST($1 AS TEXT), $3, 'leak', -1, 0, CAST($2 AS BIGINT), 0, $2, 1, $4, $5 WHERE {IsNewest}
            ON CONFLICT (site, id) DO NOTHING
            """,
            from summary in summaries
            from leak in summary.OpenLeaks
            select new object?[] { summary.Site, summary.At, leak.Id, leak.Status, Placeholder(leak, summary.At) }
        );

    /// <summary>
    /// The water lost only grows, so it tells which is the newer of a summary and a revision that has no time of its
    /// own.
    /// </summary>
    private static void RefreshListedLeaks(Session session, SummaryMessage[] summaries) =>
        session.ExecuteEach(
            $"""
            UPDATE events SET figures_at = $2, is_open = 1,
                status = CASE WHEN $4 = 'located' THEN 'located' ELSE status END,
                flow_lps = CASE WHEN water_lost_m3 > $6 THEN flow_lps ELSE $5 END,
                water_lost_m3 = CASE WHEN water_lost_m3 > $6 THEN water_lost_m3 ELSE $6 END
            WHERE site = $1 AND id = $3 AND figures_at < $2 AND ended_at IS NULL AND status IN ('suspected', 'located') AND {IsNewest}
            """,
            from summary in summaries
            from leak in summary.OpenLeaks
            select new object?[] { summary.Site, summary.At, leak.Id, leak.Status, leak.FlowLps, leak.WaterLostM3 }
        );

    /// <summary>
    /// Only a summary that was written after the hub had the leak can end it. After an outage leaks overtake summaries,
    /// and late readings can reveal a leak that is older than summaries which knew nothing of it.
    /// </summary>
    private static void CloseUnlistedLeaks(Session session, SummaryMessage[] summaries) =>
        session.ExecuteEach(
            $"""
            UPDATE events SET is_open = 0
            WHERE site = $1 AND is_open = 1 AND kind = 'leak' AND figures_at < $2 AND received_at < $2 AND {IsNewest}
            """,
            from summary in summaries
            where summary.ListsAllLeaks
            select new object?[] { summary.Site, summary.At }
        );

    /// <summary>Stands for an event until the event itself arrives.</summary>
    private static string Placeholder(ListedLeak leak, DateTimeOffset? at) =>
        JsonSerializer.Serialize(
            new
            {
                Kind = "leak",
                leak.Id,
                Revision = 0,
                Summary = "The site's daily summary lists this leak, but the event with its place has not arrived.",
                StartedAt = at,
                DetectedAt = at,
                EndedAt = (DateTimeOffset?)null,
                leak.Status,
                leak.FlowLps,
                Latest = new { leak.FlowLps },
                leak.WaterLostM3,
                FromSummary = true,
            },
            EventJson.Options
        );
}
