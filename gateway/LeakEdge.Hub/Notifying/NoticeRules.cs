using System.Globalization;
using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Hub.Views;
using LeakEdge.Input;
using NodaTime;

namespace LeakEdge.Hub.Notifying;

/// <summary>
/// Raises notices from how things stand, and not from messages as they pass. So a leak that arrives already repaired
/// wakes no one, and a hub that is killed between storing a leak and telling of it still tells. Each is raised once, by
/// its key.
/// </summary>
internal static class NoticeRules
{
    /// <param name="hasCaughtUp">
    /// Whether the hub has listened long enough to tell a silent site from its own absence.
    /// </param>
    public static void Raise(Store store, HubSettings settings, DateTimeOffset now, bool hasCaughtUp)
    {
        List<(string Subject, Notice Notice)> due = store.Read(session => Due(session, settings, now, hasCaughtUp));
        if (due.Count == 0)
        {
            return;
        }

        store.Write(session =>
        {
            // One hub at a time, so that notices become visible in the order of their numbers.
            session.Exclude(LockPurpose.Notices);
            session.ExecuteEach(
                "INSERT INTO notices (kind, site, subject, raised_at, json) VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING",
                from entry in due
                let json = JsonSerializer.Serialize(entry.Notice, EventJson.Options)
                select new object?[] { entry.Notice.Kind, entry.Notice.Site, entry.Subject, now, json }
            );
        });
    }

    private static List<(string Subject, Notice Notice)> Due(
        Session session,
        HubSettings settings,
        DateTimeOffset now,
        bool hasCaughtUp
    )
    {
        var overview = Overview.Read(session, settings, now);
        Uri? page = settings.Page.PublicAddress;
        const string OfOpenLeaks =
            "SELECT notices.kind, notices.site, subject FROM events JOIN notices ON notices.site = events.site AND subject = id WHERE is_open = 1";
        const string Find = "SELECT number FROM notices WHERE site = $1 AND subject = $2 AND kind = $3";
        var raised = session
            .Query(OfOpenLeaks, row => (Kind: row.Text(), Site: row.Text(), Id: row.Text()))
            .ToHashSet();
        bool IsNew(string kind, string site, string subject) => session.Integer(Find, site, subject, kind) is null;

        List<(string, Notice)> due = [];
        foreach (WorkItem leak in overview.Work.Where(leak => leak.Stage is Stage.Located or Stage.Suspected))
        {
            IEnumerable<string> kinds = KindsOf(leak, settings.Notify)
                .Where(kind => !raised.Contains((kind, leak.Site, leak.Id)));
            due.AddRange(kinds.Select(kind => (leak.Id, Notice.OfLeak(kind, leak, page))));
        }

        if (!hasCaughtUp)
        {
            return due;
        }

        // A site that comes back and falls silent again has been heard since, and so has a new key.
        due.AddRange(
            from site in overview.Sites.Values
            where site.IsSilent && IsNew(NoticeKinds.Silent, site.Site, CsvText.Time(site.HeardAt))
            select (CsvText.Time(site.HeardAt), Notice.OfSilence(site, page))
        );
        LocalDateTime local = Instant.FromDateTimeOffset(now).InZone(settings.TimeZone).LocalDateTime;
        string today = local.ToString("uuuu-MM-dd", CultureInfo.InvariantCulture);
        bool isDigestDue = local.Hour >= settings.Notify.DigestHour && overview.Sites.Count > 0;
        if (isDigestDue && IsNew(NoticeKinds.Digest, "", today))
        {
            due.Add((today, Notice.OfDay(overview, page)));
        }

        return due;
    }

    private static IEnumerable<string> KindsOf(WorkItem leak, NotifySettings settings)
    {
        // A leak that was there before the loggers is no burst, however large.
        if (leak.Kind == "leak" && leak.FlowLps >= settings.BurstLps)
        {
            yield return NoticeKinds.Burst;
        }

        if (leak.Stage == Stage.Located)
        {
            yield return NoticeKinds.Located;
        }
    }
}
