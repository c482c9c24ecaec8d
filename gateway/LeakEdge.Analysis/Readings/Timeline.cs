using System.Text.RegularExpressions;
using LeakEdge.Analysis.Readings.Tables;
using LeakEdge.Input;
using NodaTime;
using NodaTime.TimeZones;

namespace LeakEdge.Analysis.Readings;

/// <summary>The UTC time of each row of a table, across both clock changes.</summary>
internal sealed partial class Timeline
{
    private readonly Table _table;
    private readonly DateTimeZone _zone;
    private readonly long[] _unixSeconds;

    /// <summary>Rows in the hour that the clocks repeat: the first meaning is stored, and the second is this many seconds later.</summary>
    private readonly Dictionary<int, int> _repeated = [];

    /// <summary>The lines of rows in the hour that the clocks skip.</summary>
    private readonly Dictionary<int, int> _skipped = [];

    public Timeline(
        Table table,
        ChunkedList<WrittenTime> times,
        string heading,
        ReadingsFormat format,
        Action<string> warn
    )
    {
        _table = table;
        _unixSeconds = new long[times.Count];
        DateOrder order = DateOrderFinder.Find(table, times, heading, format.DateOrder, warn);
        int local = Enumerable.Range(0, times.Count).Count(row => times[row].OffsetMinutes is null);
        _zone = local > 0 ? ChooseZone(heading, format.TimeZone, warn) : format.TimeZone;
        if (local > 0 && local < times.Count)
        {
            warn(
                $"{table.Name}: {local} of {times.Count} times have no offset, and are read in {_zone.Id}; --timezone says otherwise"
            );
        }

        for (int row = 0; row < times.Count; row++)
        {
            long clock = times[row].ToClockSeconds(order)!.Value;
            _unixSeconds[row] = clock - (times[row].OffsetMinutes * 60 ?? OffsetSeconds(clock, row, times[row].Line));
        }

        First = _unixSeconds.Min();

        // A file that ends in the repeated hour may end in its second pass.
        Last = _repeated.Select(row => _unixSeconds[row.Key] + row.Value).Append(_unixSeconds.Max()).Max();
    }

    public long First { get; }

    public long Last { get; }

    /// <summary>Whether a title names a zone other than UTC.</summary>
    public static bool SpeaksOfLocalTime(string text) =>
        LocalHeading().IsMatch(text) || OffsetHeading().Match(text).Value.AsSpan().ContainsAnyInRange('1', '9');

    /// <summary>Appends a series' samples, the missing ones too.</summary>
    public void Place(Series series, List<Sample> samples, Action<string> warn)
    {
        ChunkedList<Series.Entry> entries = series.Entries;
        bool isReversed =
            Enumerable
                .Range(1, entries.Count - 1)
                .Sum(i => Math.Sign(_unixSeconds[entries[i].Row] - _unixSeconds[entries[i - 1].Row])) < 0;
        List<Series.Entry> run = [];
        for (int i = 0; i < entries.Count; i++)
        {
            Series.Entry entry = entries[isReversed ? entries.Count - 1 - i : i];
            bool isRepeated = _repeated.ContainsKey(entry.Row);
            if (
                run.Count > 0
                && (
                    !isRepeated
                    || Math.Abs(_unixSeconds[entry.Row] - _unixSeconds[run[0].Row]) > WrittenTime.SecondsPerDay
                )
            )
            {
                PlaceRepeatedHour(run, samples, leadsIntoTheRest: i == run.Count, warn);
            }

            if (isRepeated)
            {
                run.Add(entry);
            }
            else if (!_skipped.TryGetValue(entry.Row, out int line))
            {
                samples.Add(new Sample(_unixSeconds[entry.Row], entry.Value));
            }
            else if (!double.IsNaN(entry.Value))
            {
                int hours =
                    _zone
                        .GetUtcOffset(Instant.FromUnixTimeSeconds(_unixSeconds[entry.Row] - WrittenTime.SecondsPerDay))
                        .Seconds / 3600;
                throw _table.Error(
                    line,
                    $"this time does not exist in {_zone.Id}, where the clocks went forward; if the logger stays on winter time, give its offset, such as --timezone UTC{hours:+0;-0;+0}"
                );
            }
        }

        if (run.Count > 0)
        {
            PlaceRepeatedHour(run, samples, leadsIntoTheRest: false, warn);
        }
    }

    // The second pass starts where the clock steps back. Hourly rows, and rows sorted by the clock, show it only by a time that comes again.
    private void PlaceRepeatedHour(
        List<Series.Entry> run,
        List<Sample> samples,
        bool leadsIntoTheRest,
        Action<string> warn
    )
    {
        long TimeOf(int i) => _unixSeconds[run[i].Row];
        int[] stepsBack = [.. Enumerable.Range(1, run.Count - 1).Where(i => TimeOf(i) < TimeOf(i - 1))];
        bool[] isSecond = new bool[run.Count];
        for (int i = 1, sameFrom = 0; i < run.Count && stepsBack.Length <= 1; i++)
        {
            sameFrom = TimeOf(i) == TimeOf(i - 1) ? sameFrom : i;
            bool isLastOfTime = i + 1 == run.Count || TimeOf(i + 1) != TimeOf(i);
            isSecond[i] =
                stepsBack.Length == 1
                    ? i >= stepsBack[0]
                    : i > sameFrom && (isSecond[i - 1] || isLastOfTime || !run[i].Value.Equals(run[sameFrom].Value));
        }

        if (!isSecond.Contains(true) && run.Any(entry => !double.IsNaN(entry.Value)))
        {
            // A file that starts with one pass and goes on has started in the second.
            Array.Fill(isSecond, leadsIntoTheRest);
            string day = CsvText.Time(DateTimeOffset.FromUnixTimeSeconds(TimeOf(0)))[..10];
            warn(
                $"{_table.Name}: on {day} the clocks went back in {_zone.Id}, and the rows do not show which pass of the repeated hour they belong to; they are read as the "
                    + (leadsIntoTheRest ? "second" : "first")
            );
        }

        samples.AddRange(
            run.Select((entry, i) => new Sample(TimeOf(i) + (isSecond[i] ? _repeated[entry.Row] : 0), entry.Value))
        );
        run.Clear();
    }

    private int OffsetSeconds(long clock, int row, int line)
    {
        if (_zone.MinOffset == _zone.MaxOffset)
        {
            return _zone.MinOffset.Seconds;
        }

        ZoneLocalMapping mapping = _zone.MapLocal(Instant.FromUnixTimeSeconds(clock).InUtc().LocalDateTime);
        if (mapping.Count == 0)
        {
            _skipped[row] = line;
        }
        else if (mapping.Count == 2)
        {
            _repeated[row] = mapping.EarlyInterval.WallOffset.Seconds - mapping.LateInterval.WallOffset.Seconds;
        }

        return mapping.EarlyInterval.WallOffset.Seconds;
    }

    private DateTimeZone ChooseZone(string heading, DateTimeZone given, Action<string> warn)
    {
        bool isUtc = given.MinOffset == Offset.Zero && given.MaxOffset == Offset.Zero;
        if (LocalHeading().IsMatch(heading))
        {
            if (isUtc)
            {
                warn(
                    $"{_table.Name}: the heading {UserText.Quote(heading)} speaks of local time, but the times are read as UTC; give --timezone"
                );
            }

            return given;
        }

        if (OffsetHeading().Match(heading) is not { Success: true } match)
        {
            return given;
        }

        DateTimeZone stated = ReadingsFormat.FindTimeZone(match.Value.Replace(" ", "", StringComparison.Ordinal));
        if (!isUtc && (given.MinOffset != stated.MinOffset || given.MaxOffset != stated.MaxOffset))
        {
            warn(
                $"{_table.Name}: the times are read in {stated.Id} as the heading {UserText.Quote(heading)} says, not in {given.Id}"
            );
        }

        return stated;
    }

    [GeneratedRegex(
        @"(?<![a-z])(local[ _]?time|time[ _(]+local|(?-i:CES?T|MES?Z|BST|EES?T|[ECMP][SD]T)|(Europe|America|Asia|Africa|Australia)/\w+)(?![a-z])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex LocalHeading();

    [GeneratedRegex("(?<![a-z])(UTC|GMT)( ?[+-](1[0-4]|0?[0-9])(:?[0-5][0-9])?)?(?![a-z0-9])", RegexOptions.IgnoreCase)]
    private static partial Regex OffsetHeading();
}
