using System.ComponentModel;
using System.Text.Json;
using LeakEdge.Hub.Storage;
using LeakEdge.Input;

namespace LeakEdge.Hub.Views;

[Description("The figures of one daily summary.")]
internal sealed record DayView(DateOnly Date, double? NightFlowLps, double? ExpectedLps, double? LossesM3PerDay)
{
    [Description("The night flow over what the gateway expected.")]
    public double? ExcessLps => NightFlowLps - ExpectedLps is { } excess ? Math.Round(excess, 3) : null;
}

internal sealed record DistrictView(SiteView Site, DayView? Latest, int OpenLeaks, double LeakM3PerDay)
{
    [Description("The five weeks up to the latest summary, oldest first.")]
    public IReadOnlyList<DayView> Trend { get; init; } = [];

    [Description("The median night flow of the last week, less that of the week four weeks earlier.")]
    public double? NightFlowChangeLps => Change(day => day.NightFlowLps);

    [Description("The same for the losses.")]
    public double? LossesChangeM3PerDay => Change(day => day.LossesM3PerDay);

    private double? Change(Func<DayView, double?> figure) =>
        WeekMedian(figure, daysBack: 0) - WeekMedian(figure, daysBack: 28) is { } change ? Math.Round(change, 3) : null;

    private double? WeekMedian(Func<DayView, double?> figure, int daysBack)
    {
        IEnumerable<DayView> week = Trend.Where(day =>
            Trend[^1].Date.DayNumber - day.Date.DayNumber - daysBack is >= 0 and < 7
        );
        double[] values = [.. week.Select(figure).OfType<double>().Order()];
        return values.Length == 0 ? null : (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}

internal sealed record DistrictList(int Total, IReadOnlyList<DistrictView> Districts);

[Description(
    "What the hub holds of one site. Messages are as the gateway sent them; each list has the open ones, "
        + "then the newest, up to 200."
)]
internal sealed record SiteHistory(
    SiteView Site,
    JsonElement? Summary,
    [property: Description("The year up to the latest summary, oldest first.")] IReadOnlyList<DayView> Days,
    IReadOnlyList<JsonElement> Events,
    IReadOnlyList<JsonElement> Alerts,
    [property: Description("The last message on each topic that this hub does not know.")]
        IReadOnlyDictionary<string, JsonElement> Other
);

internal static class Districts
{
    private const int TrendDays = 35;
    private const int HistoryDays = 366;
    private const int MostListed = 200;

    /// <exception cref="FormatException">The sort is not one of those allowed.</exception>
    public static DistrictList Rank(Session session, Overview overview, string sort, string text, int limit)
    {
        Func<DistrictView, double?> figure = sort switch
        {
            "night-flow" => district => district.Latest?.NightFlowLps,
            "excess" => district => district.Latest?.ExcessLps,
            "losses" => district => district.Latest?.LossesM3PerDay,
            "leaks" => district => district.LeakM3PerDay,
            _ => throw new FormatException(
                $"The sort must be night-flow, excess, losses or leaks, not {UserText.Quote(sort)}."
            ),
        };

        // CROSS JOIN keeps the sites outermost. SQLite would otherwise read every summary ever stored.
        const string SelectLatest =
            "SELECT name, day, night_flow_lps, expected_lps, losses_m3_per_day FROM sites CROSS JOIN summaries WHERE day = summary_day AND site = name";
        var latest = session.Query(SelectLatest, row => (row.Text(), ReadDay(row))).ToDictionary();
        ILookup<string, WorkItem> leaks = overview.Work.Where(item => item.IsRunning()).ToLookup(item => item.Site);

        DistrictView Describe(SiteView site) =>
            new(
                site,
                latest.GetValueOrDefault(site.Site),
                leaks[site.Site].Count(),
                Math.Round(leaks[site.Site].Sum(item => item.LossM3PerDay), 1)
            );

        bool Matches(SiteView site) => site.Site.Contains(text, StringComparison.OrdinalIgnoreCase);

        DistrictView[] matching = [.. overview.Sites.Values.Where(Matches).Select(Describe)];
        IEnumerable<DistrictView> first = matching
            .OrderByDescending(figure)
            .ThenBy(district => district.Site.Site, StringComparer.Ordinal)
            .Take(limit);
        return new DistrictList(
            matching.Length,
            [.. first.Select(district => district with { Trend = Days(session, district.Site.Site, TrendDays) })]
        );
    }

    public static SiteHistory History(Session session, SiteView site)
    {
        List<JsonElement> Messages(string statement) =>
            session.Query(statement, row => row.Json(), site.Site, MostListed);

        List<(string, JsonElement)> other = session.Query(
            "SELECT topic, json FROM other_messages WHERE site = $1 ORDER BY received_at DESC LIMIT $2",
            row => (row.Text(), row.Json()),
            site.Site,
            MostListed
        );
        return new SiteHistory(
            site,
            session.LatestSummary(site.Site),
            Days(session, site.Site, HistoryDays),
            Messages("SELECT json FROM events WHERE site = $1 ORDER BY is_open DESC, started_at DESC, id LIMIT $2"),
            Messages(
                "SELECT json FROM alerts WHERE site = $1 ORDER BY ended_at IS NOT NULL, started_at DESC, id LIMIT $2"
            ),
            other.ToDictionary()
        );
    }

    /// <summary>
    /// Summaries are keyed by day first, so that each day's are written side by side. A site's are looked up day by
    /// day.
    /// </summary>
    private static List<DayView> Days(Session session, string site, int count)
    {
        long? lastDay = session.Integer("SELECT summary_day FROM sites WHERE name = $1", site);
        string days = string.Join(", ", Enumerable.Range(0, count).Select(back => $"CAST($2 AS BIGINT) - {back}"));
        string select =
            $"SELECT day, night_flow_lps, expected_lps, losses_m3_per_day FROM summaries WHERE site = $1 AND day IN ({days}) ORDER BY day";
        return session.Query(select, ReadDay, site, lastDay);
    }

    private static DayView ReadDay(Columns row) => new(row.Date(), row.Real(), row.Real(), row.Real());
}
