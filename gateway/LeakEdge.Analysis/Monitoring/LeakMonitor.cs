using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Locating;
using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring;

/// <summary>
/// Takes a site's readings an hour at a time, learns what is usual, and opens, locates and closes events.
/// It has no clock and solves no hydraulics: the same hours always give the same events. Not thread-safe.
/// </summary>
internal sealed partial class LeakMonitor
{
    public const int LearningHours = 2 * Hours.Week;

    private readonly SitePack _pack;
    private readonly History _history;
    private readonly MonitorState _state;
    private readonly LocalClock _clock;
    private readonly Learner _learner;
    private readonly EventBook _book;
    private readonly Reporter _reporter;
    private readonly SilenceWatch _silence;
    private readonly SignatureBank _bank;
    private (Watch Watch, Tracker Tracker, SensorWatch Sensors)? _watching;
    private Expectations? _expectations;

    public LeakMonitor(SitePack pack, MonitorOptions? options = null)
        : this(pack, options ?? new MonitorOptions(), new History(pack.Sensors.Count), new MonitorState()) { }

    private LeakMonitor(SitePack pack, MonitorOptions options, History history, MonitorState state)
    {
        (_pack, _history, _state, _clock) = (pack, history, state, new LocalClock(options.TimeZone));
        _learner = new Learner(pack, history, state, _clock);
        _book = new EventBook(state);
        _reporter = new Reporter(pack, state, _book, LookupMethods.Find(options.Method, pack));
        _silence = new SilenceWatch(pack, state, _book);
        _bank = new SignatureBank(pack.SignaturesAtSameInflow);
    }

    /// <summary>The open events and the latest ended ones, oldest first, with flows and losses as of the last hour.</summary>
    public IReadOnlyList<MonitorEvent> Events =>
        [
            .. _state.Events.Select(known =>
                known is LeakEvent { EndedAt: null } leak && CauseOf(leak.Id) is { } cause
                    ? Words.Summarised(Reporter.Current(leak, cause, Now), _pack)
                    : known
            ),
        ];

    public DateTimeOffset? LastHour => _state.LastHour is int hour ? Hours.TimeOf(hour) : null;

    public bool IsWatching => _watching is not null;

    public double LearningProgress => IsWatching ? 1 : Math.Min(0.99, (double)HoursWithReadings() / LearningHours);

    /// <summary>The metered inflow in the last hour, and what its usual profile expected; NaN if not known.</summary>
    public (double Measured, double Expected) Inflow =>
        _watching?.Watch.Residuals.LastInflow()
        ?? (_history.Count > 0 ? Expectations.MeteredInflow(_pack, _history, _state) : double.NaN, double.NaN);

    private int Now => _state.LastHour ?? 0;

    /// <summary>Continues exactly as the saved monitor would have. With another pack, it learns again from the saved history at once.</summary>
    public static LeakMonitor Load(byte[] saved, SitePack pack, MonitorOptions? options = null)
    {
        (History history, MonitorState state, bool isSamePack) = MonitorFile.Read(saved, pack);
        var monitor = new LeakMonitor(pack, options ?? new MonitorOptions(), history, state);
        if (state.Learned is not null && isSamePack)
        {
            var patterns = new Patterns(pack, state.Learned.SignatureBaseline);
            state.Causes.ForEach(patterns.Attach);
            monitor.StartWatching(patterns);
        }
        else if (state.Learned is not null)
        {
            state.Learned = null;
            monitor.Relearn();
        }

        return monitor;
    }

    public byte[] Save() => MonitorFile.Write(_pack, _history, _state);

    /// <param name="values">The hour's means, in the order of the pack's sensors, in m and m³/s; NaN where missing.</param>
    /// <returns>The events that have news.</returns>
    public IReadOnlyList<MonitorEvent> Step(DateTimeOffset hourStart, ReadOnlySpan<double> values)
    {
        int hour = Hours.NumberOf(hourStart);
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, _pack.Sensors.Count);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(hour, _state.LastHour ?? int.MinValue, nameof(hourStart));
        if (_history.Count > 0 && hour - _history.End >= History.KeptHours)
        {
            ForgetBefore(hour);
        }

        while (_history.Count > 0 && _history.End < hour)
        {
            Append(_history.End, [.. Enumerable.Repeat(double.NaN, values.Length)]);
        }

        Append(hour, values);
        _silence.Step(hour, _history[hour]);
        if (hour >= _state.NextRelearnHour && (IsWatching || HoursWithReadings() >= LearningHours))
        {
            Relearn();
        }

        if (_watching is var (watch, tracker, sensors))
        {
            bool isRewritten = sensors.Step();
            if (isRewritten)
            {
                Relearn();
            }
            else if (_history[hour].ContainsAnyExcept(double.NaN))
            {
                tracker.Step();
                watch.Residuals.Settle();
            }
        }

        return _book.TakeNews();
    }

    /// <summary>What a sensor would have read in the last hour with no leak and no fault, given the inflow, pumps and tanks.</summary>
    public Expectation Expected(int sensor) => _expectations?.OfLastHour(sensor) ?? Expectation.None;

    /// <summary>What a sensor has lately read at each hour of the UTC day, for a logger to compare with. Null if it has too few readings.</summary>
    public Expectation[]? DailyProfile(int sensor) => Expectations.DailyProfile(_pack, _history, _state, sensor);

    private Cause? CauseOf(string eventId) => _state.Causes.Find(cause => cause.EventId == eventId);

    private void Append(int hour, ReadOnlySpan<double> values)
    {
        bool isFull = _history.Count == History.Capacity;
        if (isFull)
        {
            ForgetBefore(_history.End - History.KeptHours);
        }

        _history.Append(hour, values);
        _state.LastHour = hour;
        _watching?.Watch.Residuals.Recompute(isFull ? _history.First : hour - 1);
    }

    private void ForgetBefore(int hour)
    {
        _history.ForgetBefore(hour);
        _state.Exclusions.RemoveAll(range => range.To <= hour);
        foreach (Cause ended in _state.Causes.Where(cause => cause.End <= hour))
        {
            _reporter.Close(ended, Now);
        }

        _state.Causes.RemoveAll(cause => cause.End <= hour);
        if (_history.Count == 0)
        {
            (_watching, _expectations, _state.Learned) = (null, null, null);
        }
    }

    private void Relearn()
    {
        if (_history.Count > History.KeptHours)
        {
            ForgetBefore(_history.End - History.KeptHours);
        }

        // A lasting change that is older than the history is simply the normal state. Leaks and faults are followed to their end.
        _state.Causes.ForEach(cause => _reporter.CloseIfLearned(cause, Now));
        _state.Causes.RemoveAll(cause =>
            cause is { Kind: not CauseKind.Leak, IsLeftOut: false, End: null, IsGrowing: false }
            && cause.Rises.Max(rise => rise.Peak) < _history.First
        );

        Patterns? patterns = _learner.Relearn();
        _state.NextRelearnHour = ((Now / Hours.Day) + (patterns is null ? 1 : 7)) * Hours.Day;
        if (patterns is not null)
        {
            StartWatching(patterns);
        }
        else
        {
            // Too little is left to learn from, as after a long outage. Open events stay open meanwhile.
            (_watching, _expectations, _state.Learned) = (null, null, null);
        }
    }

    private void StartWatching(Patterns patterns)
    {
        var watch = new Watch(_pack, new Residuals(_pack, _history, _state, _clock, patterns), _bank);
        _state.Learned = _state.Learned! with
        {
            Wander = _state.Learned.Wander ?? Wander.Learn(watch.Residuals, watch.Contrast, _bank),
        };
        _watching = (
            watch,
            new Tracker(_pack, _state, watch, _learner, _reporter),
            new SensorWatch(_pack, _state, watch, _reporter)
        );
        _expectations = new Expectations(_pack, watch.Residuals, _clock);
    }

    private int HoursWithReadings()
    {
        int count = 0;
        for (int hour = _history.First; hour < _history.End; hour++)
        {
            count += _history[hour].ContainsAnyExcept(double.NaN) ? 1 : 0;
        }

        return count;
    }
}
