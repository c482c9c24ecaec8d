using LeakEdge.Analysis.Calibration.Inference;
using LeakEdge.Analysis.Calibration.Inputs;
using LeakEdge.Analysis.Surveying;
using LeakEdge.Events;
using LeakEdge.Monitoring;
using LeakEdge.Monitoring.State;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Analysis.Reviewing;

internal sealed record ReviewOptions
{
    /// <summary>Whether a corrected model is taken into use, and a probably shut valve reported.</summary>
    public bool MendsModel { get; init; } = true;

    public bool SurveysOldLeaks { get; init; } = true;
}

/// <summary>
/// The monitor, with a review of its model when learning ends and each quarter: see docs/calibration.md. A review uses
/// only hours that the monitor has had, and takes effect with the next one, so the same hours always give the same events.
/// Not thread-safe.
/// </summary>
internal sealed class SiteMonitor
{
    private const int QuarterHours = 13 * Hours.Week;
    private const int LeastQuietHours = Hours.Week;
    private const int MostQuietHours = 3 * Hours.Week;
    private const int RepairHours = 3 * Hours.Week;

    /// <summary>How soon a review that could fit nothing is tried again.</summary>
    private const int RetryHours = 2 * Hours.Week;

    /// <summary>The fall of the held-out squared misfit that is worth a new pack.</summary>
    private const double LeastGain = 0.1;

    /// <summary>The same within a year of the last mending.</summary>
    private const double LeastGainAgain = 0.4;

    private readonly SitePack _pack;
    private readonly MonitorOptions _options;
    private readonly ReviewOptions _reviews;
    private readonly ReviewState _state;
    private readonly ReviewEvents _events;

    /// <summary>Null where there is nothing to review.</summary>
    private readonly RecentHours? _recent;

    public SiteMonitor(SitePack pack, MonitorOptions? options = null, ReviewOptions? reviews = null)
        : this(pack, options, reviews, null) { }

    private SiteMonitor(SitePack pack, MonitorOptions? options, ReviewOptions? reviews, SavedSite? saved)
    {
        _pack = pack;
        _options = options ?? new();
        _reviews = reviews ?? new();
        string[] sensors = [.. pack.Sensors.Select(sensor => $"{sensor.Id}\t{sensor.Element}")];
        _state = saved?.State ?? new ReviewState { PackId = pack.Id, Sensors = sensors };
        _events = new ReviewEvents(pack, _state);
        bool hasSameSensors = _state.Sensors.SequenceEqual(sensors);
        string? mended = _reviews.MendsModel && _state.PackId == pack.Id ? saved?.MendedModel : null;
        if (_state.PackId != pack.Id || !hasSameSensors)
        {
            // The engineer's new pack replaces a mended one, and is reviewed at once.
            _state.PackId = pack.Id;
            _state.Sensors = sensors;
            _state.NextReviewHour = 0;
            _state.MendedHour = null;
            _state.Effects.Clear();
        }

        if (CanBeReviewed(pack) && (_reviews.MendsModel || _reviews.SurveysOldLeaks))
        {
            _recent = new RecentHours(pack.Sensors, hasSameSensors ? saved?.Readings : null);
        }

        PackInUse = mended is null ? pack : ModelReview.Rebuild(pack, mended);
        Monitor = saved is null
            ? new LeakMonitor(pack, _options)
            : LeakMonitor.Load(saved.Monitor, PackInUse, _options);
        PendingReview = DueReview();
    }

    /// <summary>It is replaced when the model is mended, so do not keep it. Step it and give it orders through this class.</summary>
    public LeakMonitor Monitor { get; private set; }

    /// <summary>The engineer's pack, or one with the mended model.</summary>
    public SitePack PackInUse { get; private set; }

    public DateTimeOffset? MendedAt => IsMended && _state.MendedHour is int hour ? Hours.TimeOf(hour) : null;

    /// <summary>Seconds of work that the next step needs. A caller that must not block runs it first, by <see cref="MakeRoomForReview"/>; else that step does.</summary>
    public ModelReview? PendingReview { get; private set; }

    public IReadOnlyList<MonitorEvent> Events =>
        _state.Events.Count == 0 ? Monitor.Events : [.. Monitor.Events, .. _state.Events];

    private bool IsMended => PackInUse != _pack;

    private int? LastHour => Monitor.LastHour is { } last ? Hours.NumberOf(last) : null;

    private DateTimeOffset Now => Hours.TimeOf(LastHour + 1 ?? 0);

    /// <summary>Continues exactly as the saved one would have. It also takes the state of a bare <see cref="LeakMonitor"/>.</summary>
    /// <param name="pack">The engineer's own.</param>
    public static SiteMonitor Load(
        byte[] saved,
        SitePack pack,
        MonitorOptions? options = null,
        ReviewOptions? reviews = null
    ) => new(pack, options, reviews, SavedSite.Read(saved));

    public byte[] Save()
    {
        if (_recent is null && _state.Events.Count == 0)
        {
            return Monitor.Save();
        }

        string? mendedModel = IsMended ? PackInUse.ModelText : null;
        return new SavedSite(Monitor.Save(), _state, _recent?.ToBytes(), mendedModel).Write();
    }

    /// <summary>A review needs about as much memory as the monitor, which therefore rests until the next step.</summary>
    /// <returns>The review that is still to be run, if any.</returns>
    public ModelReview? MakeRoomForReview()
    {
        if (PendingReview is not { HasRun: false } review)
        {
            return null;
        }

        Monitor.Rest();
        return review;
    }

    /// <inheritdoc cref="LeakMonitor.Step"/>
    public IReadOnlyList<MonitorEvent> Step(DateTimeOffset hourStart, ReadOnlySpan<double> values)
    {
        if (_recent is null)
        {
            return Monitor.Step(hourStart, values);
        }

        MakeRoomForReview();
        List<MonitorEvent> news = PendingReview is null ? [] : Apply(PendingReview.Run());
        int hour = Hours.NumberOf(hourStart);
        int? before = LastHour;
        news.AddRange(Monitor.Step(hourStart, values));
        _recent.Add(hour, before, values);
        if (hour % Hours.Day == 0 && _reviews.SurveysOldLeaks)
        {
            news.AddRange(LookForRepairs());
        }

        PendingReview = DueReview();
        return news;
    }

    /// <summary>See <see cref="Monitoring.Replay"/>.</summary>
    public IReadOnlyList<MonitorEvent> Replay(HourlyReadings readings, Action<int>? afterHour = null) =>
        Monitoring.Replay.Run(readings, hour => Step(readings.TimeOf(hour), readings[hour]), () => Events, afterHour);

    public IReadOnlyList<MonitorEvent> Mark(string eventId, LeakVerdict verdict) =>
        _events.Mark(eventId, verdict, Now) is { } oldLeak ? [oldLeak] : AfterOrder(Monitor.Mark(eventId, verdict));

    public IReadOnlyList<MonitorEvent> DeclareChange(DateTimeOffset at, string note)
    {
        IReadOnlyList<MonitorEvent> news = Monitor.DeclareChange(at, note);
        _state.Changes.Add(Hours.NumberOf(at) + 1);
        return AfterOrder(news);
    }

    public IReadOnlyList<MonitorEvent> Exclude(DateTimeOffset from, DateTimeOffset to)
    {
        IReadOnlyList<MonitorEvent> news = Monitor.Exclude(from, to);
        _state.Exclusions.Add(new Period(from, to));
        return AfterOrder(news);
    }

    public IReadOnlyList<MonitorEvent> Rezero(string sensorId, DateTimeOffset at)
    {
        IReadOnlyList<MonitorEvent> news = Monitor.Rezero(sensorId, at);
        _state.Exclusions.Add(new Period(at.AddHours(-RecentHours.Capacity), at.AddHours(1), sensorId));
        return AfterOrder(news);
    }

    public IReadOnlyList<MonitorEvent> Relearn(DateTimeOffset from)
    {
        IReadOnlyList<MonitorEvent> news = Monitor.Relearn(from);
        _state.Changes.Add(Math.Min(Hours.NumberOf(from), LastHour + 1 ?? int.MaxValue));
        _state.NextReviewHour = 0;
        return AfterOrder(news);
    }

    private static bool CanBeReviewed(SitePack pack) =>
        pack.HasModel
        && pack.Sensors.Any(sensor => sensor.Kind == SensorKind.Pressure)
        && pack.Plan.InflowWeights.Any(weight => weight != 0);

    /// <summary>An order may change which hours are quiet.</summary>
    private IReadOnlyList<MonitorEvent> AfterOrder(IReadOnlyList<MonitorEvent> news)
    {
        DateTimeOffset forgotten = Now.AddHours(-RecentHours.Capacity);
        _state.Changes.RemoveAll(hour => Hours.TimeOf(hour) < forgotten);
        _state.Exclusions.RemoveAll(period => period.To < forgotten);
        PendingReview = DueReview();
        return news;
    }

    private ModelReview? DueReview()
    {
        if (_recent is null || !Monitor.IsWatching || LastHour is not int hour || hour < _state.NextReviewHour)
        {
            return null;
        }

        HourlyReadings quiet = Quiet(RecentHours.Capacity);
        int[] read =
        [
            .. Enumerable.Range(0, quiet.HourCount).Where(index => quiet[index].ContainsAnyExcept(double.NaN)),
        ];
        if (read.Length < LeastQuietHours)
        {
            _state.NextReviewHour = hour + Hours.Day;
            return null;
        }

        HourlyReadings newest = quiet.Between(quiet.TimeOf(read[Math.Max(0, read.Length - MostQuietHours)]), null);
        return new ModelReview(_pack, PackInUse, newest, _options.TimeZone, NeededGain(hour));
    }

    private double NeededGain(int hour)
    {
        if (!_reviews.MendsModel)
        {
            return double.PositiveInfinity;
        }

        bool wasMendedThisYear = IsMended && hour < _state.MendedHour + (4 * QuarterHours);
        return wasMendedThisYear ? LeastGainAgain : LeastGain;
    }

    /// <summary>The last hours, without those of leaks, faults, exclusions, and the network as it was before a change or a repair.</summary>
    private HourlyReadings Quiet(int hourCount)
    {
        HourlyReadings readings = _recent!.Last(hourCount, LastHour!.Value);
        QuietHours.Keep(readings, Monitor.Events);
        _state.Exclusions.ForEach(period => QuietHours.Blank(readings, period.From, period.To, period.Sensor));
        foreach (DateTimeOffset change in _state.Changes.Select(Hours.TimeOf).Where(change => change <= Now))
        {
            QuietHours.Blank(readings, readings.Start, change);
        }

        return readings;
    }

    private List<MonitorEvent> Apply(ReviewResult? result)
    {
        int hour = LastHour!.Value;
        _state.NextReviewHour = hour + (result is null ? RetryHours : QuarterHours);
        if (result is null)
        {
            return [];
        }

        if (result.MendedPack is { } mended)
        {
            Monitor = Monitor.HandOver(mended, _options);
            PackInUse = mended;
            _state.MendedHour = hour + 1;
        }

        LeakEvent[] watched = [.. Monitor.Events.OfType<LeakEvent>().Where(leak => leak.EndedAt is null)];
        return
        [
            .. _reviews.MendsModel ? _events.NoteValves(result, Now) : [],
            .. _reviews.SurveysOldLeaks ? _events.NoteLeaks(result, watched, Now) : [],
        ];
    }

    /// <summary>One fall of the inflow ends one leak: the one that it fits best.</summary>
    private List<MonitorEvent> LookForRepairs()
    {
        List<OldLeakEvent> open = _events.OpenLeaks.FindAll(leak => _state.Effects.ContainsKey(leak.Id));
        if (open.Count == 0)
        {
            return [];
        }

        HourlyReadings readings = Quiet(RepairHours);
        List<SteadyHour> hours = SteadyHours.Find(_pack.Plan, readings, _options.TimeZone);
        int firstAfter = RepairHours - (RepairTest.DaysAfter * Hours.Day);
        var repairs =
            from leak in open
            let savedM3s = RepairTest.SavedM3s(hours, firstAfter, leak.FlowLps / 1000, _state.Effects[leak.Id])
            where savedM3s is not null
            orderby Math.Abs(Math.Log(1000 * savedM3s!.Value / leak.FlowLps))
            select new { Leak = leak, SavedM3s = savedM3s!.Value };
        if (repairs.FirstOrDefault() is not { } best)
        {
            return [];
        }

        _state.Changes.Add(Hours.NumberOf(Now));
        return [_events.NoteRepair(best.Leak, best.SavedM3s, readings.TimeOf(firstAfter))];
    }
}
