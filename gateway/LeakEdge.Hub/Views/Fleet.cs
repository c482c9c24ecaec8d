using System.ComponentModel;
using System.Text.Json;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Hub.Views;

[Description("The equipment of all sites. Each list has at most 500 entries, and the counts are of all.")]
internal sealed record FleetView(
    int Gateways,
    int SilentGateways,
    int Loggers,
    int SilentLoggers,
    int LowBatteries,
    [property: Description("Longest silent first.")] IReadOnlyList<SiteView> Silent,
    [property: Description("Lowest first.")] IReadOnlyList<BatteryView> Batteries,
    [property: Description("The other open alerts and faults, newest first.")] IReadOnlyList<TroubleView> Trouble,
    IReadOnlyList<VersionCount> GatewayVersions,
    IReadOnlyList<VersionCount> LoggerFirmware,
    [property: Description("The latest messages that the hub could not use.")] IReadOnlyList<UnreadableView> Unreadable
);

internal sealed record BatteryView(string Site, string Logger, double? BatteryV);

internal sealed record TroubleView(string Site, string Kind, DateTimeOffset Since, string Summary);

internal sealed record VersionCount(
    string Version,
    int Count,
    [property: Description("Up to 20 of those that have it.")] IReadOnlyList<string> Sites
);

internal sealed record UnreadableView(DateTimeOffset At, string Topic, string Cause, string Excerpt);

internal static class Fleet
{
    private const int MostListed = 500;
    private const int MostAlerts = 50_000;
    private const int MostNamed = 20;

    public static FleetView Read(Session session, Dictionary<string, SiteView> sites)
    {
        Dictionary<string, JsonElement> summaries = session.LatestSummaries();
        int Sum(string count) => (int)summaries.Values.Sum(summary => summary.Field("loggers").Number(count) ?? 0);

        ILookup<bool, OpenAlert> alerts = OpenAlerts(session)
            .Where(alert => sites.ContainsKey(alert.Site))
            .ToLookup(alert => alert.Kind == "low-battery");
        BatteryView[] batteries =
        [
            .. Batteries(summaries, alerts[true]).OrderBy(battery => battery.BatteryV ?? double.MaxValue),
        ];
        SiteView[] silent = [.. sites.Values.Where(site => site.IsSilent).OrderBy(site => site.HeardAt)];
        IEnumerable<TroubleView> trouble = alerts[false]
            .Select(alert => new TroubleView(
                alert.Site,
                alert.Kind,
                alert.Since,
                alert.Json.Text("summary", 400) ?? ""
            ))
            .Concat(
                sites
                    .Values.Where(site => site.Problem is not null)
                    .Select(site => new TroubleView(site.Site, "status", site.HeardAt, site.Problem!))
            );
        return new FleetView(
            sites.Count,
            silent.Length,
            Sum("enrolled"),
            Sum("silent"),
            Math.Max(batteries.Length, Sum("low_battery")),
            [.. silent.Take(MostListed)],
            [.. batteries.Take(MostListed)],
            [.. trouble.OrderByDescending(entry => entry.Since).Take(MostListed)],
            Tally(summaries.Select(pair => (pair.Key, pair.Value.Text("version") ?? "unknown", 1))),
            Tally(summaries.SelectMany(pair => FirmwareOf(pair.Key, pair.Value.Field("loggers")))),
            Unreadable(session)
        );
    }

    /// <summary>By site, less those that are retired.</summary>
    public static Dictionary<string, JsonElement> LatestSummaries(this Session session) =>
        session
            .Query(
                "SELECT name, json FROM sites CROSS JOIN summaries WHERE day = summary_day AND site = name AND is_retired = 0",
                row => (row.Text(), row.Json())
            )
            .ToDictionary();

    /// <summary>With the open events that are neither a leak nor an operation, such as a faulty sensor.</summary>
    private static List<OpenAlert> OpenAlerts(Session session) =>
        session.Query(
            """
            SELECT site, kind, started_at, json FROM alerts WHERE ended_at IS NULL
            UNION ALL SELECT site, kind, started_at, json FROM events WHERE is_open = 1 AND status IS NULL AND kind <> 'operation'
            LIMIT $1
            """,
            row => new OpenAlert(row.Text(), row.Text(), row.Time(), row.Json()),
            MostAlerts
        );

    /// <summary>Those that the summaries name, and those of alerts. A later summary that counts none outweighs an alert whose end was dropped.</summary>
    private static IEnumerable<BatteryView> Batteries(
        Dictionary<string, JsonElement> summaries,
        IEnumerable<OpenAlert> alerts
    )
    {
        bool IsOutdated(OpenAlert alert) =>
            summaries.GetValueOrDefault(alert.Site) is var summary
            && summary.Time("at") > alert.Since
            && summary.Field("loggers").Number("low_battery") == 0;

        IEnumerable<BatteryView> named =
            from pair in summaries
            from battery in pair.Value.Field("loggers").Field("batteries").Items()
            select new BatteryView(pair.Key, battery.Text("logger") ?? "", battery.Number("battery_v"));
        IEnumerable<BatteryView> alerted = alerts
            .Where(alert => !IsOutdated(alert))
            .Select(alert => new BatteryView(alert.Site, alert.Json.Text("subject") ?? "", BatteryV: null));
        return named.Concat(alerted).DistinctBy(battery => (battery.Site, battery.Logger));
    }

    private static IEnumerable<(string, string, int)> FirmwareOf(string site, JsonElement loggers) =>
        loggers.Field("firmware").ValueKind == JsonValueKind.Array
            ? loggers
                .Field("firmware")
                .Items()
                .Select(entry =>
                    (
                        site,
                        FormattableString.Invariant($"{entry.Number("revision")}"),
                        (int)(entry.Number("loggers") ?? 0)
                    )
                )
            : [(site, "unknown", (int)(loggers.Number("enrolled") ?? 0))];

    private static VersionCount[] Tally(IEnumerable<(string Site, string Version, int Count)> entries) =>
        [
            .. entries
                .Where(entry => entry.Count > 0)
                .GroupBy(entry => entry.Version)
                .Select(same => new VersionCount(
                    same.Key,
                    (int)same.Sum(entry => (double)entry.Count),
                    [.. same.Select(entry => entry.Site).Order(StringComparer.Ordinal).Take(MostNamed)]
                ))
                .OrderByDescending(count => count.Count)
                .Take(MostListed),
        ];

    private static List<UnreadableView> Unreadable(Session session) =>
        session.Query(
            "SELECT received_at, topic, cause, excerpt FROM unreadable ORDER BY number DESC LIMIT $1",
            row => new UnreadableView(row.Time(), row.Text(), row.Text(), row.Text()),
            MostNamed
        );

    private sealed record OpenAlert(string Site, string Kind, DateTimeOffset Since, JsonElement Json);
}
