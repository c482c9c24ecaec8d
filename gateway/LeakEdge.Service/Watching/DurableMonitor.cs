using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Monitoring;
using LeakEdge.Analysis.Pack;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;
using NodaTime;

namespace LeakEdge.Service.Watching;

/// <summary>
/// The monitor that <c>replay</c> uses, with each change to it written in the caller's transaction.
/// If that transaction fails, this object is ahead of the disk and must be thrown away.
/// </summary>
internal sealed class DurableMonitor
{
    private const int HoursBetweenCheckpoints = 24;
    private const int HoursBetweenCheckpointsOfBacklog = 30 * 24;

    private static readonly TimeSpan LongestGapFed = TimeSpan.FromDays(90);

    private readonly SiteSettings _settings;
    private readonly Dictionary<string, MonitorEvent> _changed = [];

    private DurableMonitor(SitePack pack, SiteSettings settings, LeakMonitor monitor) =>
        (Pack, _settings, Monitor) = (pack, settings, monitor);

    public SitePack Pack { get; }

    public LeakMonitor Monitor { get; private set; }

    public static DurableMonitor Load(Database database, SitePack pack, SiteSettings settings)
    {
        var (checkpoint, fed) = database.Read(sql => (sql.ReadCheckpoint(), sql.FedHours()));
        MonitorOptions options = OptionsOf(settings.Monitor.Method, settings.TimeZone);
        if (checkpoint is null)
        {
            var fresh = new DurableMonitor(pack, settings, new LeakMonitor(pack, options));
            database.Write(fresh.Checkpoint);
            return fresh;
        }

        // The hours are fed again as they were the first time, so that new settings change nothing that has been reported.
        MonitorOptions earlier = OptionsOf(
            checkpoint.Method,
            DateTimeZoneProviders.Tzdb.GetZoneOrNull(checkpoint.TimeZone) ?? settings.TimeZone
        );
        var loaded = new DurableMonitor(pack, settings, LeakMonitor.Load(checkpoint.Saved, pack, earlier));
        fed.ForEach(hour => loaded.Step(hour.Hour, hour.Values));
        loaded._changed.Clear();
        if (checkpoint.Method != settings.Monitor.Method || checkpoint.TimeZone != settings.TimeZone.Id)
        {
            loaded.Monitor = LeakMonitor.Load(loaded.Monitor.Save(), pack, options);
            database.Write(loaded.Checkpoint);
        }

        return loaded;
    }

    /// <summary>Throws if the monitor could not go on with another pack.</summary>
    public void CheckFits(SitePack pack) =>
        LeakMonitor.Load(Monitor.Save(), pack, OptionsOf(_settings.Monitor.Method, _settings.TimeZone));

    /// <summary>Feeds at most <paramref name="limit"/> hours, and returns the events that are news.</summary>
    public List<MonitorEvent> Feed(Sql sql, DateTimeOffset from, DateTimeOffset until, int limit)
    {
        long[] keys = [.. Pack.Sensors.Select(sensor => sql.SensorKey(sensor.Id))];
        for (DateTimeOffset hour = from; hour < until && limit-- > 0; hour = hour.AddHours(1))
        {
            Dictionary<string, double> values = sql.MeasuredAt(hour);
            if (
                values.Count == 0
                && sql.FirstHourFrom(hour) is { } resumed
                && resumed - hour > LongestGapFed
                && resumed < until
            )
            {
                hour = resumed;
                values = sql.MeasuredAt(hour);
            }

            Step(hour, values);
            sql.AddFedHour(hour, values);
            StoreExpectations(sql, hour, keys);
        }

        bool isCatchingUp = Monitor.LastHour < until.AddHours(-1);
        if (sql.FedHourCount() >= (isCatchingUp ? HoursBetweenCheckpointsOfBacklog : HoursBetweenCheckpoints))
        {
            Checkpoint(sql);
        }

        return StoreEvents(sql);
    }

    public List<MonitorEvent> Change(Sql sql, Func<LeakMonitor, IEnumerable<MonitorEvent>> change)
    {
        Note(change(Monitor));
        Checkpoint(sql);
        return StoreEvents(sql);
    }

    /// <summary>Forgets what was learned, to begin again from the oldest reading.</summary>
    public void Restart(Sql sql)
    {
        Monitor = new LeakMonitor(Pack, OptionsOf(_settings.Monitor.Method, _settings.TimeZone));
        Checkpoint(sql);
    }

    public void Checkpoint(Sql sql) =>
        sql.WriteCheckpoint(new Checkpoint(Monitor.Save(), _settings.Monitor.Method, _settings.TimeZone.Id));

    private static MonitorOptions OptionsOf(string method, DateTimeZone zone) =>
        new() { Method = method, TimeZone = zone };

    private void Step(DateTimeOffset hour, Dictionary<string, double> values) =>
        Note(
            Monitor.Step(hour, Pack.Sensors.Select(sensor => values.GetValueOrDefault(sensor.Id, double.NaN)).ToArray())
        );

    private void Note(IEnumerable<MonitorEvent> events)
    {
        foreach (MonitorEvent monitorEvent in events)
        {
            _changed[monitorEvent.Id] = monitorEvent;
        }
    }

    private void StoreExpectations(Sql sql, DateTimeOffset hour, long[] keys)
    {
        for (int sensor = 0; sensor < keys.Length; sensor++)
        {
            if (Monitor.Expected(sensor) is var (expected, band) && double.IsFinite(expected))
            {
                sql.SetExpected(keys[sensor], hour, expected, band);
            }
        }

        if (Monitor.Inflow is var (measured, usual) && double.IsFinite(measured))
        {
            sql.SetInflow(new InflowHour(hour, measured, usual));
        }
    }

    private List<MonitorEvent> StoreEvents(Sql sql)
    {
        Note(
            Monitor.Events.Where(monitorEvent => monitorEvent.EndedAt is null || _changed.ContainsKey(monitorEvent.Id))
        );
        List<MonitorEvent> news = [.. _changed.Values.Where(sql.SaveEvent)];
        _changed.Clear();
        return news;
    }
}
