using LeakEdge.Analysis.Reviewing;
using LeakEdge.Events;
using LeakEdge.Monitoring;
using LeakEdge.Packs;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Watching;

/// <summary>The monitor that <c>replay</c> uses, fed from the database, and the events that it has changed meanwhile. Ids here are the monitor's own.</summary>
internal sealed class MonitorRun
{
    private static readonly TimeSpan LongestGapFed = TimeSpan.FromDays(90);

    private readonly Dictionary<string, MonitorEvent> _changed = [];
    private readonly SiteMonitor _monitor;

    /// <param name="saved">Null to begin with nothing learned.</param>
    /// <param name="earlier">Takes the place of the site's present settings.</param>
    public MonitorRun(SitePack pack, SiteSettings site, byte[]? saved, AnalysisSettings? earlier = null)
    {
        AnalysisSettings settings = earlier ?? AnalysisSettings.Of(site);
        var (options, reviews) = (settings.MonitorOptions(site.TimeZone), settings.ReviewOptions());
        Pack = pack;
        _monitor = saved is null
            ? new SiteMonitor(pack, options, reviews)
            : SiteMonitor.Load(saved, pack, options, reviews);
        IdsAtStart = Events.Select(known => known.Id).ToHashSet();
    }

    public SitePack Pack { get; }

    public LeakMonitor Monitor => _monitor.Monitor;

    /// <summary>Seconds of work that the next step would do, and that is better done outside any lock or transaction.</summary>
    public bool AwaitsReview => _monitor.PendingReview is { HasRun: false };

    /// <inheritdoc cref="SiteMonitor.MakeRoomForReview"/>
    public ModelReview? MakeRoomForReview() => _monitor.MakeRoomForReview();

    public IReadOnlySet<string> IdsAtStart { get; }

    public IReadOnlyList<MonitorEvent> Events => _monitor.Events;

    /// <summary>Before the first hour, a time that precedes every reading.</summary>
    public DateTimeOffset NextHour => Monitor.LastHour?.AddHours(1) ?? DateTimeOffset.UnixEpoch;

    /// <summary>The first hour from <paramref name="hour"/> on that is worth feeding, and its values.</summary>
    public static (DateTimeOffset Hour, Dictionary<string, double> Values) ReadHour(
        Sql sql,
        DateTimeOffset hour,
        DateTimeOffset until
    )
    {
        Dictionary<string, double> values = sql.MeasuredAt(hour);
        DateTimeOffset? resumed = values.Count == 0 ? sql.FirstHourFrom(hour) : null;
        return resumed - hour > LongestGapFed && resumed < until
            ? (resumed.Value, sql.MeasuredAt(resumed.Value))
            : (hour, values);
    }

    public byte[] Save() => _monitor.Save();

    /// <summary>Returns whether any event has news.</summary>
    public bool Step(DateTimeOffset hour, Dictionary<string, double> values)
    {
        double[] ordered = [.. Pack.Sensors.Select(sensor => values.GetValueOrDefault(sensor.Id, double.NaN))];
        return Note(_monitor.Step(hour, ordered));
    }

    public void Apply(Order order) =>
        Note(
            order switch
            {
                MarkOrder mark => _monitor.Mark(mark.EventId, mark.Verdict),
                ChangeOrder change => _monitor.DeclareChange(change.At, change.Note),
                ExcludeOrder exclude => _monitor.Exclude(exclude.From, exclude.To),
                RezeroOrder rezero => _monitor.Rezero(rezero.Sensor, rezero.At),
                RelearnOrder relearn => _monitor.Relearn(relearn.From),
                _ => throw new ArgumentOutOfRangeException(nameof(order)),
            }
        );

    /// <summary>The open events, and those that have changed since the last call, with their present figures.</summary>
    public List<MonitorEvent> TakeEvents()
    {
        Note([.. Events.Where(known => known.EndedAt is null || _changed.ContainsKey(known.Id))]);
        List<MonitorEvent> events = [.. _changed.Values];
        _changed.Clear();
        return events;
    }

    /// <summary>For the charts: what was expected in the last hour.</summary>
    public void StoreExpectations(Sql sql, DateTimeOffset hour, long[] sensorKeys)
    {
        for (int sensor = 0; sensor < sensorKeys.Length; sensor++)
        {
            if (Monitor.Expected(sensor) is var (expected, band) && double.IsFinite(expected))
            {
                sql.SetExpected(sensorKeys[sensor], hour, expected, band);
            }
        }

        if (Monitor.Inflow is var (measured, usual) && double.IsFinite(measured))
        {
            sql.SetInflow(new InflowHour(hour, measured, usual));
        }
    }

    public long[] SensorKeys(Sql sql) => [.. Pack.Sensors.Select(sensor => sql.SensorKey(sensor.Id))];

    private bool Note(IReadOnlyList<MonitorEvent> events)
    {
        foreach (MonitorEvent monitorEvent in events)
        {
            _changed[monitorEvent.Id] = monitorEvent;
        }

        return events.Count > 0;
    }
}
