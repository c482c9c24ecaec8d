using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Monitoring;

// What an operator can tell the monitor. Each call returns the events that have news.
internal sealed partial class LeakMonitor
{
    private const int MostExclusions = 5000;

    /// <summary>A leak that was found is followed until its repair shows. A false one is learned as part of the normal state.</summary>
    public IReadOnlyList<MonitorEvent> Mark(string eventId, LeakVerdict verdict)
    {
        if (_book.Find(eventId) is not LeakEvent leak)
        {
            throw new InputException($"there is no leak with the id {eventId}");
        }

        _book.Put(leak with { Verdict = verdict }, leak.Verdict != verdict);
        if (verdict == LeakVerdict.False && CauseOf(eventId) is { } cause)
        {
            _reporter.Withdraw(cause, "the operator marked it false", Now);
            cause.IsSettled = true;
        }

        return _book.TakeNews();
    }

    /// <summary>The network was, or will be, changed on purpose at this time: whatever follows is learned and sends no crew.</summary>
    public IReadOnlyList<MonitorEvent> DeclareChange(DateTimeOffset at, string note)
    {
        int hour = Hours.NumberOf(at);
        if (_state.Causes.Count(cause => cause.End is null) >= 2 * Tracker.MostRunningCauses)
        {
            throw new InputException("too many changes are declared; relearn instead");
        }

        DropCausesStartedIn(new HourRange(hour - 6, hour + Hours.Day), "the operator declared a change at that time");
        var declared = new OperationEvent
        {
            Id = _book.NewId("operation", hour),
            Summary = note.Length > 0 ? "Declared by the operator: " + note : "Declared by the operator.",
            StartedAt = Hours.TimeOf(hour),
            DetectedAt = Hours.TimeOf(_state.LastHour + 1 ?? hour),
        };
        _book.Put(declared, true);
        _state.Causes.Add(
            new Cause
            {
                Kind = CauseKind.Unexplained,
                Rises = [new Rise(hour, hour, 1)],
                NoticedHour = hour,
                IsSettled = true,
                NextReviewHour = int.MaxValue,
                EventId = declared.Id,
            }
        );
        return AfterOperator();
    }

    /// <summary>These hours, past or future, are neither learned from nor searched for leaks.</summary>
    public IReadOnlyList<MonitorEvent> Exclude(DateTimeOffset from, DateTimeOffset to)
    {
        if (to <= from || _state.Exclusions.Count >= MostExclusions)
        {
            throw new InputException(
                to <= from
                    ? "the period must end after it begins"
                    : $"no more than {MostExclusions} periods can be excluded at once"
            );
        }

        var range = new HourRange(Hours.NumberOf(from), Hours.NumberOf(to.AddSeconds(-1)) + 1);
        _state.Exclusions.Add(range);
        DropCausesStartedIn(range, "the operator excluded that period");
        return AfterOperator();
    }

    /// <summary>Forgets the readings before this time. With less than two weeks left, the monitor goes back to learning. Open leaks stay open.</summary>
    public IReadOnlyList<MonitorEvent> Relearn(DateTimeOffset from)
    {
        ForgetBefore(Math.Min(Hours.NumberOf(from), _history.End));
        (_watching, _expectations, _state.Learned, _state.NextRelearnHour) = (null, null, null, 0);
        return AfterOperator();
    }

    private void DropCausesStartedIn(HourRange range, string why)
    {
        Cause[] dropped =
        [
            .. _state.Causes.Where(cause =>
                cause.Start >= range.From
                && cause.Start < range.To
                && !cause.IsStuck
                && _book.Find(cause.EventId)
                    is not (LeakEvent { Verdict: LeakVerdict.Found } or OperationEvent { Reasons: null })
            ),
        ];
        foreach (Cause cause in dropped)
        {
            _reporter.Withdraw(cause, why, Now);
            _state.Causes.Remove(cause);
        }
    }

    private IReadOnlyList<MonitorEvent> AfterOperator()
    {
        if (IsWatching || HoursWithReadings() >= LearningHours)
        {
            Relearn();
        }

        return _book.TakeNews();
    }
}
