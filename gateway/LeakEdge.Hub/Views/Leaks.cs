using System.ComponentModel;
using System.Text.Json;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Hub.Views;

internal sealed record OpenLeak(
    string Site,
    [property: Description("As the gateway sent it, with every field.")] JsonElement Event,
    [property: Description("From the event, or from a later daily summary.")] string Status,
    [property: Description("From the event, or from a later daily summary.")] double PresentFlowLps
);

internal static class Leaks
{
    /// <summary>Located before suspected, then the largest present flow first.</summary>
    public static List<OpenLeak> OpenLeaks(this Session session, int limit) =>
        session.Query(
            """
            SELECT site, json, status, flow_lps FROM events WHERE (site, id) IN (
                SELECT site, id FROM events JOIN sites ON name = site WHERE is_open = 1 AND kind = 'leak' AND is_retired = 0
                ORDER BY status <> 'located', flow_lps DESC, site, id LIMIT $1)
            ORDER BY status <> 'located', flow_lps DESC, site, id
            """,
            row => new OpenLeak(row.Text(), row.Json(), row.Text(), row.Real() ?? 0),
            limit
        );

    public static JsonElement? Event(this Session session, string site, string id) =>
        session.FirstJson("SELECT json FROM events WHERE site = $1 AND id = $2", site, id);

    /// <summary>
    /// The kinds of order that a site's gateway takes, by its latest summary; null if it has sent none.
    /// </summary>
    public static List<string>? TakesOrders(this Session session, string site) =>
        session.LatestSummary(site) is { } summary
            ? [.. summary.Field("site").Field("takes_orders").Items().Select(kind => kind.AsText()).OfType<string>()]
            : null;

    public static JsonElement? LatestSummary(this Session session, string site) =>
        session.FirstJson(
            "SELECT json FROM sites CROSS JOIN summaries WHERE day = summary_day AND site = name AND name = $1",
            site
        );

    public static bool IsLeak(this Session session, string site, string id) =>
        session.Integer("SELECT count(*) FROM events WHERE site = $1 AND id = $2 AND status IS NOT NULL", site, id) > 0;

    private static JsonElement? FirstJson(this Session session, string statement, params object?[] arguments) =>
        session.Query(statement, row => (JsonElement?)row.Json(), arguments).FirstOrDefault();
}
