using LeakEdge.Packs;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using NodaTime;

namespace LeakEdge.Service.Health;

/// <summary>
/// The gateway's slow chores: watching its own equipment, the daily summary, retention and snapshots.
/// </summary>
internal sealed class Housekeeping(Site site, ListeningTime listening)
{
    private const string SummaryState = "summary-date";
    private const long LowDiskBytes = 200_000_000;
    private const int LatestSummaryHour = 18;

    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan UpkeepInterval = TimeSpan.FromHours(6);

    /// <summary>
    /// After a start, the clock has this long to be confirmed by a time service or by the loggers' next calls.
    /// </summary>
    private static readonly TimeSpan ClockGrace = TimeSpan.FromHours(5);

    private TimeSpan _nextRound;
    private TimeSpan _nextUpkeep;

    /// <summary>Does whatever has fallen due. Returns whether it was time for a round.</summary>
    public bool Run(Func<SiteStatus> readStatus, SitePack? pack)
    {
        if (listening.SinceStart < _nextRound)
        {
            return false;
        }

        _nextRound = listening.SinceStart + Interval;
        SiteStatus status = readStatus();
        site.Database.Write(sql =>
        {
            listening.Save(sql);
            site.Clock.Save(sql);
            CheckLoggers(sql, status.Clock.Now);
            CheckGateway(sql, status);
        });
        Summarise(readStatus, status, pack);
        if (listening.SinceStart >= _nextUpkeep)
        {
            _nextUpkeep = listening.SinceStart + UpkeepInterval;

            // Old history that has been imported stays until the monitor has had it.
            if ((status.Monitor.Problem is null ? status.Monitor.LastHour : status.Clock.Now) is { } present)
            {
                Retention.Apply(site.Database, present, site.Settings.RetentionDays);
            }

            Snapshot(status);
        }

        return true;
    }

    private void CheckLoggers(Sql sql, DateTimeOffset now)
    {
        TimeSpan silentAfter = site.Settings.Health.SilentAfter;
        foreach (var (logger, heardAt) in sql.WhenLoggersWereHeard())
        {
            if (listening.Total - heardAt > silentAfter)
            {
                string summary = $"Logger {logger} has not called in for {silentAfter.TotalHours} hours.";
                sql.SetAlert(AlertKind.LoggerSilent, logger, summary, now);
            }
        }
    }

    private void CheckGateway(Sql sql, SiteStatus status)
    {
        ClockReading clock = status.Clock;
        if (clock.Trust != ClockTrust.Unknown || listening.SinceStart > ClockGrace)
        {
            string? summary =
                clock.Trust == ClockTrust.Trusted ? null : $"The gateway gives no time to its loggers: {clock.Reason}.";
            sql.SetAlert(AlertKind.ClockUntrusted, "", summary, clock.Now);
        }

        // A snapshot and a rebuild each need room for a copy of the database.
        long needed = LowDiskBytes + (2 * status.Disk.DatabaseBytes);
        if (status.Disk.FreeBytes < needed || status.Disk.FreeBytes > needed * 1.25)
        {
            string? summary =
                status.Disk.FreeBytes < needed
                    ? $"Only {status.Disk.FreeBytes / 1_000_000} MB of the gateway's disk are free."
                    : null;
            sql.SetAlert(AlertKind.DiskLow, "", summary, clock.Now);
        }
    }

    /// <summary>
    /// Once each local day: as soon as the monitor has had the night, and in the evening at the latest.
    /// </summary>
    private void Summarise(Func<SiteStatus> readStatus, SiteStatus status, SitePack? pack)
    {
        LocalDateTime Local(DateTimeOffset time) =>
            Instant.FromDateTimeOffset(time).InZone(site.Settings.TimeZone).LocalDateTime;
        LocalDateTime now = Local(status.Clock.Now);
        var today = now.Date.ToDateOnly();
        bool hasNight =
            status.Monitor.LastHour is { } last
            && Local(last.AddHours(1)) >= now.Date.At(new LocalTime(site.Settings.Health.NightUntilHour, 0));
        bool isTime = hasNight || now.Hour >= LatestSummaryHour;
        if (isTime && site.Database.Read(sql => sql.State<DateOnly>(SummaryState)) != today)
        {
            var losses = WeekOfLosses.Of(site, pack, site.Settings.Losses, today);
            string summary = DailySummary.Write(readStatus(), today, pack?.Id, losses);
            site.Database.Write(sql =>
            {
                sql.Enqueue(Urgency.Routine, "health", summary, subject: $"health/{today.DayNumber}");
                sql.SetState(SummaryState, today);
            });
        }
    }

    private void Snapshot(SiteStatus status)
    {
        if (Recovery.IsSnapshotDue(site.Database) && status.Disk.FreeBytes > 2 * status.Disk.DatabaseBytes)
        {
            Recovery.TakeSnapshot(site.Database);
        }
    }
}
