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

        List<OpenAlert> alerts = OpenAlerts(session).FindAll(alert => sites.ContainsKey(alert.Site));
        IEnumerable<BatteryView> low = Batteries(summaries, alerts.Where(alert => alert.IsLowBattery));
        BatteryView[] batteries = [.. low.OrderBy(battery => battery.BatteryV ?? double.MaxValue)];
        SiteView[] silent = [.. sites.Values.Where(site => site.IsSilent).OrderBy(site => site.HeardAt)];
        IEnumerable<TroubleView> alerted =
            from alert in alerts
            where !alert.IsLowBattery
            select new TroubleView(alert.Site, alert.Kind, alert.Since, alert.Json.Text("summary", 400) ?? "");
        IEnumerable<TroubleView> ofStatuses =
            from site in sites.Values
            where site.Problem is not null
            select new TroubleView(site.Site, "status", site.HeardAt, site.Problem!);
        IEnumerable<TroubleView> trouble = alerted.Concat(ofStatuses);
        return new FleetView(
            sites.Count,
            silent.Length,
            Sum("enrolled"),
            Sum("silent"),
            Math.Max(batteries.Length, Sum("low_battery")),
            [.. silent.Take(MostListed)],
            [.. batteries.Take(MostListed)],
            [.. trouble.OrderByDescending(entry => entry.Since).Take(MostListed)],
            Tally(summaries.Select(pair => new Installed(pair.Key, pair.Value.Text("version") ?? "unknown", Count: 1))),
            Tally(summaries.SelectMany(pair => FirmwareOf(pair.Key, pair.Value.Field("loggers")))),
            Unreadable(session)
        );
    }

    /// <summary>By site, less those that are retired.</summary>
    public static Dictionary<string, JsonElement> LatestSummaries(this Session session)
    {
        const string Select =
            "SELECT name, json FROM sites CROSS JOIN summaries WHERE day = summary_day AND site = name AND is_retired = 0";
        return session.Query(Select, row => (row.Text(), row.Json())).ToDictionary();
    }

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

    /// <summary>
    /// Those that the summaries name, and those of alerts. A later summary that counts none outweighs an alert whose
    /// end was dropped.
    /// </summary>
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

    /// <summary>A gateway of the first release names no revisions.</summary>
    private static IEnumerable<Installed> FirmwareOf(string site, JsonElement loggers)
    {
        JsonElement revisions = loggers.Field("firmware");
        if (revisions.ValueKind != JsonValueKind.Array)
        {
            return [new Installed(site, "unknown", (int)(loggers.Number("enrolled") ?? 0))];
        }

        return from entry in revisions.Items()
            let revision = FormattableString.Invariant($"{entry.Number("revision")}")
            select new Installed(site, revision, (int)(entry.Number("loggers") ?? 0));
    }

    private static VersionCount[] Tally(IEnumerable<Installed> entries)
    {
        IEnumerable<VersionCount> counts =
            from entry in entries
            where entry.Count > 0
            group entry by entry.Version into same
            let count = (int)same.Sum(entry => (double)entry.Count)
            let sites = same.Select(entry => entry.Site).Order(StringComparer.Ordinal)
            orderby count descending
            select new VersionCount(same.Key, count, [.. sites.Take(MostNamed)]);
        return [.. counts.Take(MostListed)];
    }

    private static List<UnreadableView> Unreadable(Session session) =>
        session.Query(
            "SELECT received_at, topic, cause, excerpt FROM unreadable ORDER BY number DESC LIMIT $1",
            row => new UnreadableView(row.Time(), row.Text(), row.Text(), row.Text()),
            MostNamed
        );

    private sealed record OpenAlert(string Site, string Kind, DateTimeOffset Since, JsonElement Json)
    {
        public bool IsLowBattery => Kind == "low-battery";
    }

    /// <summary>How many of one site's gateways or loggers have one version.</summary>
    private sealed record Installed(string Site, string Version, int Count);
}
