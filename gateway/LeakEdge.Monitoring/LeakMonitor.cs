using LeakEdge.Events;
using LeakEdge.Monitoring.Advice;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.State;
using LeakEdge.Monitoring.Tracking;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring;

/// <summary>
/// Takes a site's readings an hour at a time, learns what is usual, and opens, locates and closes events. Each hour goes
/// one way through the folders: State, Baseline, Detection, Tracking, Advice. It has no clock, so the same hours always
/// give the same events. Not thread-safe.
/// </summary>
internal sealed partial class LeakMonitor
{
    public const int LearningHours = 2 * Hours.Week;

    private const int RelearningDays = 7;

    private readonly SiteContext _site;
    private readonly MonitorState _state;
    private readonly Learner _learner;
    private readonly CauseLedger _ledger;
    private readonly EventBook _book;
    private readonly Reporter _reporter;
    private readonly SilenceWatch _silence;
    private Tracker? _tracker;
    private Expectation[]? _expectations;

    public LeakMonitor(SitePack pack, MonitorOptions? options = null)
        : this(pack, options ?? new MonitorOptions(), new History(pack.Sensors.Count), new MonitorState()) { }

    private LeakMonitor(SitePack pack, MonitorOptions options, History history, MonitorState state)
    {
        _site = new SiteContext(pack, history, new LocalClock(options.TimeZone), options.Tuning);
        _state = state;
        _learner = new Learner(_site);
        _ledger = new CauseLedger(state);
        _book = new EventBook(state);
        _reporter = new Reporter(_site, state, _book, options);
        _silence = new SilenceWatch(pack, state, _book);
    }

    /// <summary>The open events and the latest ended ones, oldest first, with flows and losses as of the last hour.</summary>
    public IReadOnlyList<MonitorEvent> Events => [.. _state.Events.Select(_reporter.Current)];

    public DateTimeOffset? LastHour => _state.LastHour is int hour ? Hours.TimeOf(hour) : null;

    public bool IsWatching => _state.Model is not null;

    public double LearningProgress => IsWatching ? 1 : Math.Min(0.99, (double)History.CoveredHours() / LearningHours);

    /// <summary>The metered inflow in the last hour, and what its usual profile expected; NaN if not known.</summary>
    public (double Measured, double Expected) Inflow => Expectations.Inflow(_site, _state.Findings, Tracker?.Residuals);

    /// <summary>Null while the monitor learns. All that it holds follows from the state, so it can be made again at any time.</summary>
    private Tracker? Tracker => _tracker ??= Resume();

    private History History => _site.History;

    private int Now => _state.LastHour ?? 0;

    /// <summary>
    /// Continues exactly as the saved monitor would have. With another pack, or a state of version 1, it learns again
    /// from the saved history at once.
    /// </summary>
    public static LeakMonitor Load(byte[] saved, SitePack pack, MonitorOptions? options = null)
    {
        (History history, MonitorState state, bool mustRelearn) = MonitorFile.Read(saved, pack);
        var monitor = new LeakMonitor(pack, options ?? new MonitorOptions(), history, state);
        if (mustRelearn)
        {
            monitor.Relearn();
        }
        else
        {
            monitor._tracker = monitor.Resume();
        }

        return monitor;
    }

    /// <summary>As <see cref="Load"/> would give it under a pack with the same sensors. It takes this monitor's state, so this one must not be used again.</summary>
    public LeakMonitor HandOver(SitePack pack, MonitorOptions options)
    {
        var monitor = new LeakMonitor(pack, options, History, _state);
        if (IsWatching && pack.Id != _site.Pack.Id)
        {
            monitor.Relearn();
        }

        return monitor;
    }

    public byte[] Save() => MonitorFile.Write(_site.Pack, History, _state);

    /// <summary>Lets go of the filters and tables, which are most of its memory. They are worked out again when they are next needed.</summary>
    public void Rest() => _tracker = null;

    /// <param name="values">The hour's means, in the order of the pack's sensors, in m and m³/s; NaN where missing.</param>
    /// <returns>The events that have news.</returns>
    public IReadOnlyList<MonitorEvent> Step(DateTimeOffset hourStart, ReadOnlySpan<double> values)
    {
        int hour = Hours.NumberOf(hourStart);
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, _site.Pack.Sensors.Count);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(hour, _state.LastHour ?? int.MinValue, nameof(hourStart));
        _tracker ??= Resume();
        Append(hour, values);
        _silence.Step(hour, History[hour]);
        bool isHeard = History[hour].ContainsAnyExcept(double.NaN);
        if (IsRelearningDue(isHeard))
        {
            Relearn();
        }

        _tracker?.Residuals.Follow(_ledger.Findings);
        IReadOnlyList<CauseReview> reviews = isHeard && _tracker is not null ? _tracker.Step() : [];
        _reporter.Reconcile(_ledger.TakeRemovals());
        if (_tracker is not null)
        {
            _reporter.Report(reviews, _tracker.Residuals);
        }

        return _book.TakeNews();
    }

    /// <summary>What a sensor would have read in the last hour with no leak and no fault, given the inflow, pumps and tanks.</summary>
    public Expectation Expected(int sensor) =>
        Tracker is { } tracker
            ? (_expectations ??= Expectations.OfLastHour(_site, tracker.Residuals))[sensor]
            : Expectation.None;

    /// <summary>What a sensor has lately read at each hour of the UTC day, for a logger to compare with. Null if it has too few readings.</summary>
    public Expectation[]? DailyProfile(int sensor) => Expectations.DailyProfile(_site, _state.Findings, sensor);

    private Tracker? Resume()
    {
        if (_state.Model is not { } model)
        {
            return null;
        }

        var residuals = new Residuals(_site, new ModeSpace(_site.Pack, model), _state.Findings);
        residuals.Start(model, _state.Findings);
        return new Tracker(_site, _ledger, residuals);
    }

    private bool IsRelearningDue(bool isHeard)
    {
        bool isTime = Now >= _state.NextRelearnHour;
        if (_tracker is null)
        {
            return isTime && History.CoveredHours() >= LearningHours;
        }

        ChannelLayout layout = _tracker.Residuals.Layout;
        return isTime || (isHeard && (IsRoutineNew() || LayoutChooser.IsOutdated(_site, _state.Findings, layout)));
    }

    /// <summary>A new routine is learned at once, and again each day until a weekend has been seen.</summary>
    private bool IsRoutineNew() =>
        _ledger.Causes.Any(cause =>
            cause.StartsRoutine
            && Now - cause.Start < Hours.Week + Hours.Day
            && (Now - cause.NoticedHour) % Hours.Day == 1
        );

    private void Append(int hour, ReadOnlySpan<double> values)
    {
        // Ten weeks of silence leave too little that is recent to go on with.
        if (History.Count > 0 && hour - History.End >= History.KeptHours - LearningHours)
        {
            ForgetBefore(hour);
        }

        double[] row = [.. Enumerable.Repeat(double.NaN, values.Length)];
        for (int next = History.Count > 0 ? History.End : hour; next <= hour; next++)
        {
            if (History.Count == History.Capacity)
            {
                ForgetBefore(History.End - History.KeptHours);
            }

            if (next == hour)
            {
                values.CopyTo(row);
                _state.AirDepartureM = AirPressure.Correct(_site.Pack.Sensors, row, _state.AirDepartureM);
            }

            History.Append(next, row);
        }

        _state.LastHour = hour;
        _expectations = null;
    }

    private void ForgetBefore(int hour)
    {
        History.ForgetBefore(hour);
        _ledger.ForgetBefore(hour, _site.Tuning.SureZSquared);
        if (History.Count == 0)
        {
            _tracker = null;
            _state.Model = null;
            _site.Effects.Visit(null);
        }
    }

    /// <summary>If too little is left to learn from, as after a long outage, it goes back to learning. Open events stay open.</summary>
    private void Relearn()
    {
        ForgetBefore(Math.Max(History.First, History.End - History.KeptHours));
        (LearnedModel Model, Residuals Residuals)? learned =
            History.CoveredHours() >= LearningHours / 2 ? _learner.Learn(_ledger.Findings, _tracker?.Residuals) : null;
        _tracker = learned is null ? null : new Tracker(_site, _ledger, learned.Value.Residuals, _tracker);
        _state.Model = learned?.Model;
        _site.Effects.Visit(_state.Model?.Occupancy);
        _expectations = null;
        _state.NextRelearnHour = ((Now / Hours.Day) + (learned is null ? 1 : RelearningDays)) * Hours.Day;
    }
}
