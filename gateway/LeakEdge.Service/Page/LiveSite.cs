using System.Text.Json;
using LeakEdge.Analysis.Losses;
using LeakEdge.Packs;
using LeakEdge.Service.Health;
using LeakEdge.Service.HubLink;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;
using LeakEdge.Web.Serving;
using LeakEdge.Web.Views;

namespace LeakEdge.Service.Page;

/// <summary>Puts the gateway's store in the terms of the page's API.</summary>
internal sealed class LiveSite(Gateway gateway) : ILiveSite
{
    public SitePack? Pack => gateway.Pack;

    public ISiteJobs Jobs { get; } = new SiteJobs(gateway);

    public DateTimeOffset Now => gateway.Site.Now;

    public string? Failure =>
        gateway.Watchdog.Stalled.Count > 0 ? "stalled"
        : (Database.Damage ?? Database.Failure) is not null ? "cannot write to its disk"
        : Database.Read(MonitorStatus.Read).Problem is not null ? "the monitor has stopped"
        : null;

    private Database Database => gateway.Site.Database;

    public StatusView Status()
    {
        SiteStatus status = gateway.Status();
        SitePack? pack = Pack;
        SiteSettings settings = gateway.Site.Settings;
        return Database.Read(sql => new StatusView
        {
            Site = status.Site,
            Source = DataSource.Gateway,
            TimeZone = settings.TimeZone.Id,
            Now = status.Clock.Now,
            NetworkId = pack?.Id,
            CostPerM3 = settings.Losses.CostPerM3,
            Currency = settings.Losses.Currency,
            EventsVersion = EventsVersion(sql, status),
            Monitor = MonitorOf(status, firstHour: sql.FirstHourFrom(DateTimeOffset.MinValue)),
            Crews = ViewOf(status.Crews),
            Sensors = pack is null ? [] : ReadingsOf(sql, pack, status.Monitor.LastHour),
            Gateway = HealthOf(status),
            Loggers = [.. status.Loggers.Where(logger => logger.RevokedAt is null).Select(ViewOf)],
            Alerts = [.. status.Alerts.Select(ViewOf)],
        });
    }

    public IReadOnlyList<EventEntry> Events(bool openOnly, int limit) =>
        Database.Read(sql => sql.Events(openOnly, limit).ConvertAll(stored => EntryOf(sql, stored)));

    public EventEntry? Event(string id) =>
        Database.Read(sql => sql.Event(id) is { } stored ? EntryOf(sql, stored) : null);

    public IReadOnlyList<HourValues> Hours(string sensor, DateTimeOffset from, DateTimeOffset until) =>
        Database
            .Read(sql => sql.HoursOf(sensor, from, until))
            .ConvertAll(hour => new HourValues(hour.Hour, hour.Measured, hour.Expected, hour.Band));

    public InflowView Inflow(DateTimeOffset from, DateTimeOffset until)
    {
        List<InflowHour> hours = Database.Read(sql => sql.Inflow(from, until));
        List<HourValues> values = hours.ConvertAll(hour => new HourValues(
            hour.Hour,
            hour.Measured,
            hour.Expected,
            double.NaN
        ));
        List<NightFlow> nights = NightFlow.Of(hours, gateway.Site.Settings);
        return new InflowView(
            SeriesView.Of(values, SeriesView.LitresPerSecond, from),
            nights.ConvertAll(night => new NightView(night.Hour, night.FlowLps, night.ExpectedLps))
        );
    }

    public LossReport Losses(SitePack pack) => SiteLosses.Report(gateway.Site, pack, gateway.Site.Settings.Losses);

    private static EventEntry EntryOf(Sql sql, StoredEvent stored) =>
        new(stored.Event, stored.AcknowledgedAt) { Crew = sql.AssignmentOf(stored.Event.Id)?.Crew };

    /// <summary>
    /// An event's figures change with each hour and with late readings, and all else with its revision or an order.
    /// </summary>
    private static string EventsVersion(Sql sql, SiteStatus status)
    {
        long?[] parts =
        [
            status.Monitor.LastHour?.ToUnixTimeSeconds(),
            status.LateFrom?.ToUnixTimeSeconds(),
            sql.Integer("SELECT sum(1 + revision) FROM events"),
            sql.Integer("SELECT sum(acknowledged_at) FROM events"),
            sql.Integer("SELECT max(number) FROM orders WHERE is_done"),
            sql.Integer("SELECT max(number) FROM hub_orders"),
            sql.Integer("SELECT crc FROM checkpoint"),
        ];
        return string.Join('-', parts);
    }

    private static MonitorView MonitorOf(SiteStatus status, DateTimeOffset? firstHour)
    {
        var (lastHour, _, progress, waitingFor, problem) = status.Monitor;
        return new MonitorView(status.State, progress, firstHour, lastHour, waitingFor, problem)
        {
            LateFrom = status.LateFrom,
        };
    }

    private static AlertView ViewOf(Alert alert) =>
        new(alert.Id, alert.Kind, alert.Subject, alert.Summary, alert.StartedAt, alert.EndedAt);

    private static SensorReading[] ReadingsOf(Sql sql, SitePack pack, DateTimeOffset? hour) =>
        [.. pack.Sensors.Select((_, sensor) => ReadingOf(sql, pack, sensor, hour))];

    private static SensorReading ReadingOf(Sql sql, SitePack pack, int sensor, DateTimeOffset? hour) =>
        hour is { } last && sql.HoursOf(pack.Sensors[sensor].Id, last, last.AddHours(1)) is [var values]
            ? SensorReading.Of(pack, sensor, values.Measured, values.Expected, values.Band)
            : SensorReading.Of(pack, sensor, double.NaN, double.NaN, double.NaN);

    private static GatewayView HealthOf(SiteStatus status) =>
        new(
            JsonNamingPolicy.KebabCaseLower.ConvertName(status.Uplink.State.ToString()),
            status.Uplink.Problem,
            status.OutboxCount,
            JsonNamingPolicy.KebabCaseLower.ConvertName(status.Clock.Trust.ToString()),
            status.Clock.Reason,
            status.Disk.FreeBytes,
            status.Disk.DatabaseBytes,
            status.Disk.Problem,
            status.NightFlow?.FlowLps
        );

    private static LoggerView ViewOf(LoggerHealth logger) =>
        new(
            logger.Id,
            logger.Sensors,
            logger.LastContact,
            logger.IsSilent,
            logger.InAlarm,
            logger.BatteryV,
            logger.HasLowBattery,
            logger.ClockErrorS,
            logger.Backlog,
            logger.DroppedRecords,
            logger.Faults
        )
        {
            SensorsLeftOut = logger.SensorsLeftOut,
            GivesWrongKey = logger.GivesWrongKey,
            MissingRecords = logger.MissingRecords,
        };

    private static CrewScoreView ViewOf(CrewScore score) =>
        new(
            score.Advised,
            score.Reported,
            score.Found,
            score.WithKnownPipe,
            score.FoundInSearchArea,
            score.FalseAlarms,
            score.SearchedInVain,
            score.SearchedM
        );
}
