namespace LeakEdge.Analysis.Readings;

/// <summary>A date and time as a row gives it. Which of its three numbers is the day may only show further down the file.</summary>
internal record struct WrittenTime(short First, short Second, short Third)
{
    public const int FirstYear = 1970;
    public const int LastYear = 2099;
    public const int SecondsPerDay = 86_400;

    private static readonly int EpochDay = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;

    /// <summary>Whether the numbers are known to be year, month and day.</summary>
    public readonly bool IsSettled => First >= 100;

    /// <summary>Whether points part the numbers, which only countries that put the day first do.</summary>
    public bool IsDotted { get; set; }

    public bool HasClock { get; set; }

    /// <summary>Up to a whole day, since 24:00 is allowed.</summary>
    public int SecondOfDay { get; set; }

    public short? OffsetMinutes { get; set; }

    public int Line { get; set; }

    public static WrittenTime From(DateTime time) =>
        new((short)time.Year, (short)time.Month, (short)time.Day)
        {
            HasClock = true,
            SecondOfDay = (int)time.TimeOfDay.TotalSeconds,
        };

    /// <summary>Seconds since 1970 on the writer's clock; null if there is no such date in that order.</summary>
    public readonly long? ToClockSeconds(DateOrder order)
    {
        (int year, int month, int day) =
            IsSettled || order == DateOrder.YearMonthDay ? (First, Second, Third)
            : order == DateOrder.DayMonthYear ? (Third, Second, First)
            : (Third, First, Second);
        year +=
            year >= 100 ? 0
            : year >= 70 ? 1900
            : 2000;
        return
            year is >= FirstYear and <= LastYear
            && month is >= 1 and <= 12
            && day >= 1
            && day <= DateTime.DaysInMonth(year, month)
            ? ((long)(new DateOnly(year, month, day).DayNumber - EpochDay) * SecondsPerDay) + SecondOfDay
            : null;
    }

    public readonly string DateText =>
        IsSettled ? $"{First}-{Second:00}-{Third:00}" : $"{First:00}/{Second:00}/{Third:00}";
}
