using LeakEdge.Analysis.Reviewing;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Watching;

/// <summary>
/// Runs a second monitor from an earlier state up to the present one's last hour, with the readings and orders as they
/// are now. No event is published on the way: the two are compared once, at the end, and the second takes over.
/// </summary>
internal sealed class Reanalysis
{
    private readonly DurableMonitor _present;
    private readonly MonitorRun _run;
    private readonly ReanalysisPlan _plan;
    private readonly ReanalysisScope _scope;
    private readonly Queue<TimelineEntry> _orders;
    private readonly DateTimeOffset _until;

    /// <summary>Verdicts on leaks that this run has not noticed yet.</summary>
    private readonly List<MarkOrder> _verdicts = [];

    private DateTimeOffset _next;

    public Reanalysis(Sql sql, DurableMonitor present, ReanalysisRequest request, ReanalysisPlan plan)
    {
        (_present, _plan, _next, _until) = (present, plan, plan.FirstHour, present.Run.NextHour);
        _run = new MonitorRun(present.Pack, present.Settings, plan.Saved);
        _scope = new ReanalysisScope(plan.FirstHour, request.ChangedFrom, _run.IdsAtStart, request.Why);
        _orders = new(sql.TimelineFrom(plan.Saved is null ? DateTimeOffset.UnixEpoch : plan.FirstHour));
        sql.DropRestorePointsFrom(plan.Saved is null ? DateTimeOffset.UnixEpoch : plan.FirstHour);
    }

    public int HourCount => (int)(_until - _plan.FirstHour).TotalHours;

    public double ShareDone => (_next - _plan.FirstHour).TotalHours / Math.Max(1, HourCount);

    public ModelReview? MakeRoomForReview() => _run.MakeRoomForReview();

    public bool HasCaughtUp => _next >= _until;

    /// <summary>Feeds at most <paramref name="limit"/> hours.</summary>
    public void Continue(Sql sql, int limit)
    {
        long[] keys = _run.SensorKeys(sql);
        while (!HasCaughtUp && limit-- > 0)
        {
            var (hour, values) = MonitorRun.ReadHour(sql, _next, _until);
            ApplyOrdersBefore(sql, hour);
            bool hasNews = _run.Step(hour, values);
            _next = _run.NextHour;
            if (hasNews)
            {
                ApplyVerdicts(sql);
            }

            sql.ForgetExpectations(hour);
            _run.StoreExpectations(sql, hour, keys);

            // None before the change, so that a run that is cut short begins again from the same point.
            if (hour >= _scope.ChangedFrom && RestorePoints.IsWanted(hour, _until))
            {
                sql.AddRestorePoint(hour, _run.Save());
            }

            if (_run.AwaitsReview)
            {
                break;
            }
        }
    }

    /// <summary>Returns the events that are news.</summary>
    public List<MonitorEvent> Finish(Sql sql)
    {
        ApplyOrdersBefore(sql, DateTimeOffset.MaxValue);
        _present.Adopt(sql, _run);
        if (_plan.Saved is null && _plan.FirstHour < sql.State<DateTimeOffset?>(ReanalysisPlan.FirstHourState))
        {
            sql.SetState(ReanalysisPlan.FirstHourState, _plan.FirstHour);
        }

        // Every event that it holds, since one that the first run went on to change may now stay as it was.
        List<MonitorEvent> events =
        [
            .. _run.Events.Concat(_run.TakeEvents()).DistinctBy(monitorEvent => monitorEvent.Id),
        ];
        return _present.Ledger(sql).Reconcile(events, _scope);
    }

    private void ApplyOrdersBefore(Sql sql, DateTimeOffset hour)
    {
        while (_orders.TryPeek(out TimelineEntry? entry) && entry.BeforeHour <= hour)
        {
            Order order = _orders.Dequeue().Order;
            if (order is MarkOrder verdict)
            {
                _verdicts.Add(verdict);
                ApplyVerdicts(sql);
            }
            else
            {
                TryApply(order);
            }
        }
    }

    private void ApplyVerdicts(Sql sql)
    {
        if (_verdicts.Count == 0)
        {
            return;
        }

        Dictionary<string, string> monitorIds = sql.MonitorIdsIn(_run.Events, _scope);
        foreach (MarkOrder verdict in _verdicts.FindAll(verdict => monitorIds.ContainsKey(verdict.EventId)))
        {
            _verdicts.Remove(verdict);
            TryApply(verdict with { EventId = monitorIds[verdict.EventId] });
        }
    }

    private void TryApply(Order order)
    {
        try
        {
            _run.Apply(order);
        }
        catch (InputException)
        {
            // It made sense when it was given, and no longer does: it may name a sensor of an earlier pack.
        }
    }
}
