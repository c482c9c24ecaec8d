using LeakEdge.Events;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;
using LeakEdge.Web.Views;

namespace LeakEdge.Service.Health;

/// <param name="Problem">Why the gateway cannot write. It acknowledges nothing meanwhile.</param>
internal sealed record DiskStatus(long FreeBytes, long DatabaseBytes, string? Problem);

/// <summary>The state of a site at one moment, for <c>status</c>, the page and the daily summary.</summary>
/// <param name="Alerts">Open ones, then those of the last week.</param>
/// <param name="NightFlow">Of the last night that the monitor has had.</param>
internal sealed record SiteStatus(
    string Site,
    bool IsRunning,
    string? Listeners,
    ClockReading Clock,
    MonitorStatus Monitor,
    UplinkStatus Uplink,
    int OutboxCount,
    DiskStatus Disk,
    NightFlow? NightFlow,
    IReadOnlyList<StoredEvent> OpenEvents,
    IReadOnlyList<LoggerHealth> Loggers,
    IReadOnlyList<Alert> Alerts
)
{
    private const int AlertsShown = 500;

    /// <summary>Null at a site with no LoRaWAN network server.</summary>
    public LoRaWanStatus? Lorawan { get; init; }

    /// <summary>Only while it is watching does the absence of leaks mean that there is none.</summary>
    public MonitorPhase State { get; init; }

    /// <summary>The first hour that has late readings which wait to be analysed.</summary>
    public DateTimeOffset? LateFrom { get; init; }

    public required CrewScore Crews { get; init; }

    public IEnumerable<LeakEvent> OpenLeaks() => OpenEvents.Select(stored => stored.Event).OfType<LeakEvent>();

    /// <summary>From any process.</summary>
    public static SiteStatus Read(Site site)
    {
        bool isLocked = site.Folder.IsLocked();
        LiveState? live = isLocked ? site.Database.Read(sql => sql.State<LiveState>(LiveState.Name)) : null;
        SiteStatus status = Read(site, live);
        if (isLocked && site.Folder.Trouble is { } trouble)
        {
            return status with { IsRunning = true, Disk = status.Disk with { Problem = trouble } };
        }

        return status;
    }

    /// <param name="live">Null if no gateway is running.</param>
    public static SiteStatus Read(Site site, LiveState? live)
    {
        DateTimeOffset systemTime = DateTimeOffset.FromUnixTimeSeconds(site.Time.GetUtcNow().ToUnixTimeSeconds());
        ClockReading clock = live is null
            ? site.Clock.Read()
            : new(systemTime.AddSeconds(live.ClockCorrectionS), live.ClockTrust, live.ClockReason);
        UplinkStatus whileStopped = site.Settings.Upstream is null
            ? new(UplinkState.NotConfigured)
            : new(UplinkState.Down, "the gateway is not running");
        UplinkStatus uplink = live?.Uplink ?? whileStopped;
        var disk = new DiskStatus(
            site.Surroundings.FreeBytes(site.Folder.Root),
            new FileInfo(site.Folder.Database).Length,
            site.Database.Failure?.Message
        );
        return site.Database.Read(sql =>
        {
            var monitor = MonitorStatus.Read(sql);
            NightFlow? night = monitor.LastHour is { } last
                ? NightFlow.Of(sql.Inflow(last.AddDays(-2), last.AddHours(1)), site.Settings).LastOrDefault()
                : null;
            List<Alert> alerts = sql.AlertsSince(clock.Now.AddDays(-7), AlertsShown);
            return new SiteStatus(
                site.Settings.Name,
                live is not null,
                live?.Listeners,
                clock,
                monitor,
                uplink,
                sql.OutboxCount(),
                disk,
                night,
                sql.Events(openOnly: true),
                LoggerHealth.Read(sql),
                alerts
            )
            {
                State = PhaseOf(monitor, sql.NewestHour() is not null, clock.Now, site.Settings),
                LateFrom = ReanalysisRequest.Read(sql)?.ChangedFrom ?? LateReadings.Read(sql, _ => true)?.FirstHour,
                Crews = CrewScore.Read(sql),
                Lorawan = LoRaWanStatus.Read(sql, site.Settings.LoRaWan, isRunning: live is not null),
            };
        });
    }

    /// <summary>
    /// Stale once no logger that still counts as alive, and no wait for one, could account for the delay.
    /// </summary>
    private static MonitorPhase PhaseOf(
        MonitorStatus monitor,
        bool hasReadings,
        DateTimeOffset now,
        SiteSettings settings
    )
    {
        bool isStale = now - monitor.LastHour?.AddHours(1) > settings.Health.SilentAfter + settings.Monitor.LateWait;
        return monitor switch
        {
            { Problem: not null } => MonitorPhase.Stopped,
            { LastHour: null } when !hasReadings => MonitorPhase.NoReadings,
            _ when isStale => MonitorPhase.Stale,
            { IsWatching: true } => MonitorPhase.Watching,
            _ => MonitorPhase.Learning,
        };
    }
}
