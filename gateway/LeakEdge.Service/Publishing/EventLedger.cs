using System.Globalization;
using LeakEdge.Events;
using LeakEdge.Packs;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Publishing;

/// <summary>
/// Turns the monitor's events into the site's, in the caller's transaction. Whatever the monitor comes to think, an
/// event keeps its id, its revision only rises, and advice that was given stays. Each method returns the events that
/// are news.
/// </summary>
/// <param name="present">The end of the last hour analysed.</param>
internal sealed class EventLedger(Sql sql, SitePack pack, DateTimeOffset present)
{
    /// <summary>Events as the monitor goes forward.</summary>
    public List<MonitorEvent> Publish(IReadOnlyList<MonitorEvent> fromMonitor)
    {
        MonitorEvent[] fresh = [.. fromMonitor.Where(known => sql.LinkOf(known.Id) is null)];
        Dictionary<string, MonitorEvent> revived = fresh.Length == 0 ? [] : Partners(sql.UnlinkedEvents(), fresh);
        List<MonitorEvent> news = [];
        foreach (MonitorEvent known in fromMonitor)
        {
            EventLink? link = sql.LinkOf(known.Id);
            MonitorEvent? published = link is null
                ? revived.GetValueOrDefault(known.Id)
                : sql.Event(link.EventId)?.Event;
            news.AddRange(Store(known, published, rise: known.Revision - link?.MonitorRevision));
        }

        return news;
    }

    /// <summary>All the events of a new analysis of past hours. Published ones that it lacks are withdrawn.</summary>
    public List<MonitorEvent> Reconcile(IReadOnlyList<MonitorEvent> fromMonitor, ReanalysisScope scope)
    {
        List<MonitorEvent> inQuestion = sql.EventsInQuestion(scope);
        inQuestion.ForEach(published => sql.Unlink(published.Id));
        MonitorEvent[] unlinked = [.. fromMonitor.Where(known => sql.LinkOf(known.Id) is null)];
        Dictionary<string, MonitorEvent> partners = Partners(inQuestion, unlinked);
        List<MonitorEvent> news = [];
        foreach (MonitorEvent known in fromMonitor.OrderBy(known => known.DetectedAt))
        {
            MonitorEvent? published = sql.LinkOf(known.Id) is { } link
                ? sql.Event(link.EventId)?.Event
                : partners.GetValueOrDefault(known.Id);
            if (!WasOver(known) || (published is not null && !WasOver(published)))
            {
                news.AddRange(Store(known, published, rise: null));
            }
            else if (published is not null)
            {
                sql.SaveLink(new EventLink(known.Id, published.Id, known.Revision));
            }
        }

        IEnumerable<MonitorEvent> lost = inQuestion
            .Except(partners.Values)
            .Where(published => !WasOver(published) && sql.Inherited(published.Id) is null);
        foreach (MonitorEvent published in lost)
        {
            news.AddRange(Withdraw(published, scope.Why));
        }

        return news;

        bool WasOver(MonitorEvent known) => known.EndedAt < scope.ChangedFrom && known.DetectedAt < scope.ChangedFrom;
    }

    /// <summary>One leak, after a crew's report on it was added or taken back.</summary>
    /// <param name="fromMonitor">The events that the monitor holds.</param>
    public List<MonitorEvent> Refresh(string eventId, IReadOnlyList<MonitorEvent> fromMonitor)
    {
        MonitorEvent published = sql.Event(eventId)!.Event;
        string? monitorId = sql.MonitorIdOf(eventId);
        bool isAhead = sql.Inherited(eventId)?.KnownUntil > present;
        if (!isAhead && fromMonitor.FirstOrDefault(known => known.Id == monitorId) is { } known)
        {
            return Store(known, published, rise: null);
        }

        MonitorEvent reported = WithCrews(published);
        return SoughtLeak.Of(reported) is { Verdict: LeakVerdict.False, EndedAt: null }
            ? Withdraw(reported, "the operator marked it false")
            : Save(reported, published, rise: null);
    }

    /// <summary>
    /// Ends an event that the readings do not bear out. A crew's find is a fact, so that leak counts as stopped.
    /// </summary>
    public List<MonitorEvent> Withdraw(MonitorEvent published, string why)
    {
        DateTimeOffset end = published.EndedAt ?? (present > published.DetectedAt ? present : published.DetectedAt);
        MonitorEvent ended = published with { EndedAt = end, Summary = $"Withdrawn: {why}." };
        MonitorEvent? withdrawn = ended switch
        {
            LeakEvent { Verdict: LeakVerdict.Found } found when published.EndedAt is null => found with
            {
                Status = LeakStatus.Repaired,
                Summary = "A crew found this leak, and the readings no longer show it.",
            },
            LeakEvent { Verdict: not LeakVerdict.Found, Status: not LeakStatus.Dismissed } leak => leak with
            {
                Status = LeakStatus.Dismissed,
                WaterLostM3 = 0,
                Growing = false,
            },
            OldLeakEvent old when published.EndedAt is null => old with { Status = LeakStatus.Dismissed },
            _ => published.EndedAt is null ? ended : null,
        };
        return withdrawn is null ? [] : Save(withdrawn, published, rise: 1);
    }

    private static Dictionary<string, MonitorEvent> Partners(
        IReadOnlyList<MonitorEvent> published,
        IReadOnlyList<MonitorEvent> fromMonitor
    ) => EventMatching.Pair(published, fromMonitor).ToDictionary(pair => pair.FromMonitor.Id, pair => pair.Published);

    /// <param name="rise">How many revisions the monitor has added; null to judge by what has changed.</param>
    private List<MonitorEvent> Store(MonitorEvent fromMonitor, MonitorEvent? published, int? rise)
    {
        MonitorEvent current = fromMonitor with { Id = published?.Id ?? FreeId(fromMonitor.Id) };
        current = WithCrews(current is LeakEvent leak ? LeakAdvice.Keep(leak, published as LeakEvent, pack) : current);
        var link = new EventLink(fromMonitor.Id, current.Id, fromMonitor.Revision);
        if (link != sql.LinkOf(fromMonitor.Id))
        {
            sql.SaveLink(link);
        }

        if (sql.Inherited(current.Id) is not { } inherited)
        {
            return Save(current, published, rise < 0 ? null : rise);
        }

        // Or a leak that the control room knows to be repaired would open again while this gateway catches up.
        if (inherited.KnownUntil > present && current.EndedAt is null)
        {
            return [];
        }

        sql.SettleInheritance(current.Id);
        return Save(current, published, rise: null);
    }

    private List<MonitorEvent> Save(MonitorEvent current, MonitorEvent? published, int? rise)
    {
        int revision = published is null
            ? Math.Max(1, current.Revision)
            : published.Revision + (rise ?? (EventChange.IsNews(published, current) ? 1 : 0));
        int leap = revision == published?.Revision ? 0 : RevisionLeap.Take(sql, current);
        current = current with { Revision = revision + leap };
        return sql.SaveEvent(current) ? [current] : [];
    }

    private MonitorEvent WithCrews(MonitorEvent fromMonitor)
    {
        List<CrewReport> reports = sql.CrewReports(fromMonitor.Id).ConvertAll(each => each.Report);
        return (sql.HasHadCrewReports(fromMonitor.Id) ? fromMonitor : null) switch
        {
            LeakEvent leak => LeakAdvice.WithReports(leak, reports, pack),
            OldLeakEvent old => LeakAdvice.WithReports(old, reports, pack),
            _ => fromMonitor,
        };
    }

    /// <summary>
    /// An id ends in a number. The monitor's own is used unless another event has been published under it.
    /// </summary>
    private string FreeId(string wanted)
    {
        string id = wanted;
        long number = sql.Integer("SELECT count(*) FROM events")!.Value;
        while (sql.Integer("SELECT 1 FROM events WHERE id = $1", id) is not null)
        {
            id = string.Create(CultureInfo.InvariantCulture, $"{wanted[..(wanted.LastIndexOf('-') + 1)]}{++number}");
        }

        return id;
    }
}
