using LeakEdge.Service.Settings;

namespace LeakEdge.Service.Watching;

/// <summary>The hours before <paramref name="Until"/> go to the monitor, complete or not, once the gateway has listened for <paramref name="Due"/>.</summary>
internal sealed record Deadline(DateTimeOffset Until, TimeSpan Due);

/// <summary>
/// Decides when an hour goes to the monitor, which takes each hour once and in order. An hour goes as soon as every
/// live sensor has reported it. Its wait for the others starts when the first one has, so an outage of the whole
/// radio network costs no readings.
/// </summary>
internal sealed class HourGate(MonitorSettings settings, IEnumerable<Deadline> deadlines)
{
    /// <summary>A logger that found no one to call tries again within a day.</summary>
    private static readonly TimeSpan LongestBackoff = TimeSpan.FromHours(25);

    private readonly List<Deadline> _deadlines = [.. deadlines];

    public IReadOnlyList<Deadline> Deadlines => _deadlines;

    /// <summary>The sensors that hold up the next hour.</summary>
    public IReadOnlyList<string> WaitingFor { get; private set; } = [];

    /// <summary>Cuts the wait of the hours before <paramref name="until"/>.</summary>
    public void BringForward(DateTimeOffset until, TimeSpan due)
    {
        for (int index = 0; index < _deadlines.Count && _deadlines[index].Until <= until; index++)
        {
            _deadlines[index] = _deadlines[index] with { Due = Earlier(_deadlines[index].Due, due) };
        }
    }

    /// <summary>Returns the end of the hours that may go now.</summary>
    /// <param name="next">The first hour that the monitor has not had.</param>
    /// <param name="reported">For each sensor, the end of the last hour that it has reported.</param>
    /// <param name="currentHour">The hour in progress, which is never released.</param>
    public DateTimeOffset Release(
        DateTimeOffset next,
        IReadOnlyDictionary<string, DateTimeOffset> reported,
        DateTimeOffset currentHour,
        TimeSpan listened,
        bool hasBegun
    )
    {
        DateTimeOffset newest = Earlier(reported.Values.Append(next).Max(), currentHour);
        _deadlines.RemoveAll(deadline => deadline.Until <= next || deadline.Until > currentHour);
        Deadline? last = _deadlines.LastOrDefault();
        if (newest - (last?.Until ?? next) is var news && news > TimeSpan.Zero)
        {
            // A long stretch at once is the end of an outage, after which the other loggers are still backing off.
            bool followsOutage = hasBegun && news > settings.LateWait + TimeSpan.FromHours(1);
            TimeSpan wait = followsOutage ? Later(settings.LateWait, Earlier(news, LongestBackoff)) : settings.LateWait;
            _deadlines.Add(new Deadline(newest, Later(listened + wait, last?.Due ?? TimeSpan.Zero)));
        }

        DateTimeOffset overdue = _deadlines.LastOrDefault(deadline => deadline.Due <= listened)?.Until ?? next;
        DateTimeOffset givenUpBefore = overdue - Later(settings.LateWait, TimeSpan.FromDays(1));
        var live = reported.Where(sensor => sensor.Value > givenUpBefore).ToList();
        DateTimeOffset released = Later(overdue, live.Select(sensor => sensor.Value).Append(newest).Min());
        WaitingFor =
            released < newest ? [.. live.Where(sensor => sensor.Value <= released).Select(sensor => sensor.Key)] : [];
        return released;
    }

    private static T Earlier<T>(T first, T second)
        where T : IComparable<T> => first.CompareTo(second) <= 0 ? first : second;

    private static T Later<T>(T first, T second)
        where T : IComparable<T> => first.CompareTo(second) >= 0 ? first : second;
}
