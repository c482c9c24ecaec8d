using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Hub.Views;

internal sealed record Amount(string Currency, double PerDay);

/// <param name="Costs">One for each currency; leaks without a price are not in it.</param>
internal sealed record Totals(
    int Sites,
    int SilentSites,
    int Located,
    int Suspected,
    int Found,
    int Unassigned,
    double LossM3PerDay,
    IReadOnlyList<Amount> Costs
);

/// <summary>The sites and the ranked open leaks at one moment, from which most views and all notices follow.</summary>
internal sealed record Overview(DateTimeOffset Now, Dictionary<string, SiteView> Sites, List<WorkItem> Work)
{
    public static Overview Read(Session session, HubSettings settings, DateTimeOffset now)
    {
        Dictionary<string, SiteView> sites = session.Sites(settings, now);
        return new Overview(now, sites, session.Work(sites, settings.Work));
    }

    public Totals Totals()
    {
        List<WorkItem> running = Work.FindAll(item => item.IsRunning());
        IEnumerable<Amount> costs = running
            .Where(item => item.CostPerDay is not null)
            .GroupBy(
                item => item.Currency ?? "",
                (currency, items) => new Amount(currency, Math.Round(items.Sum(item => item.CostPerDay ?? 0), 2))
            );
        return new Totals(
            Sites.Count,
            Sites.Values.Count(site => site.IsSilent),
            running.Count(item => item.Stage == Stage.Located),
            running.Count(item => item.Stage == Stage.Suspected),
            running.Count(item => item.Stage == Stage.Found),
            running.Count(item => item is { Stage: Stage.Located, Crew: null }),
            Math.Round(running.Sum(item => item.LossM3PerDay), 1),
            [.. costs.OrderByDescending(cost => cost.PerDay)]
        );
    }
}
