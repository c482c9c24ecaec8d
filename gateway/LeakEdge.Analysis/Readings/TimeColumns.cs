using System.Text.RegularExpressions;
using LeakEdge.Analysis.Readings.Tables;

namespace LeakEdge.Analysis.Readings;

/// <summary>Where a table keeps its times. A column that it lacks is -1.</summary>
/// <param name="Date">The date, which mostly has the time of day with it.</param>
/// <param name="Clock">The time of day, if it stands alone.</param>
/// <param name="Zone">Each row's offset from UTC, if it stands alone.</param>
internal sealed partial record TimeColumns(int Date, int Clock, int Zone)
{
    /// <summary>Null if the row has no date under this header.</summary>
    public static TimeColumns? Find(Row header, Row data, SensorIndex sensors)
    {
        int[] free =
        [
            .. Enumerable
                .Range(0, data.Count)
                .Where(column =>
                    !data[column].IsEmpty
                    && (
                        sensors.Find(header[column].Text).Sensor < 0
                        || !NumberText.TryParse(data[column].Text, out _) && Headings.NamesTime(header[column].Text)
                    )
                ),
        ];
        HashSet<int> named = [.. free.Where(column => Headings.NamesTime(header[column].Text))];
        WrittenTime time = default;
        int date = named
            .Order()
            .Concat(free)
            .FirstOrDefault(
                column =>
                    TimeText.TryParse(data[column].Text, out time)
                    || (
                        (column == 0 || named.Contains(column)) && TimeText.TryParseNumber(data[column].Text, out time)
                    ),
                -1
            );
        if (date < 0)
        {
            return null;
        }

        int zone = free.FirstOrDefault(column => ZoneHeading().IsMatch(header[column].Text), -1);
        WrittenTime scratch = default;
        int[] others =
        [
            .. named.Order().Concat(time.HasClock ? [] : free).Where(column => column != date && column != zone),
        ];
        int clock =
            time.SecondOfDay > 0
                ? -1
                : others.FirstOrDefault(column => TimeText.TryAddClock(data[column].Text, ref scratch), -1);
        if (clock < 0 && !time.HasClock)
        {
            // A column called Time in a form that we do not know must fail, not leave every row at midnight.
            clock = others.FirstOrDefault(column => ClockHeading().IsMatch(header[column].Text), -1);
        }

        return new TimeColumns(date, clock, zone);
    }

    public bool Contains(int column) => column == Date || column == Clock || column == Zone;

    public bool HasDate(Row row, out WrittenTime time) =>
        TimeText.TryParse(row[Date].Text, out time) || TimeText.TryParseNumber(row[Date].Text, out time);

    /// <summary>Adds what the other columns say. Returns the column that cannot be read, or -1.</summary>
    public int Complete(Row row, ref WrittenTime time)
    {
        if (Clock >= 0 && !TimeText.TryAddClock(row[Clock].Text, ref time))
        {
            // A spreadsheet's time of day is a fraction of the day.
            if (!NumberText.TryParse(row[Clock].Text, out NumberText day) || day.Value is < 0 or >= 1)
            {
                return Clock;
            }

            time.SecondOfDay = (int)Math.Round(day.Value * WrittenTime.SecondsPerDay);
        }

        return Zone >= 0 && time.OffsetMinutes is null && !TimeText.TryAddOffset(row[Zone].Text, ref time) ? Zone : -1;
    }

    [GeneratedRegex("^(time[ _]?zone|tz|utc[ _]?offset)$", RegexOptions.IgnoreCase)]
    private static partial Regex ZoneHeading();

    [GeneratedRegex(@"^(time|hour|ora|hora|heure|zeit|uhrzeit|tijd)\b", RegexOptions.IgnoreCase)]
    private static partial Regex ClockHeading();
}
