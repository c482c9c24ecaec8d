namespace LeakEdge.Readings.Sensors;

/// <summary>Hours numbered from 1970, UTC.</summary>
internal static class Hours
{
    public const int Day = 24;
    public const int Week = 7 * Day;
    public const double Seconds = 3600;

    // The first hours of these days, in a week that begins on Monday.
    public const int Saturday = 5 * Day;
    public const int Sunday = 6 * Day;

    public static int NumberOf(DateTimeOffset time) => (int)Math.Floor(time.ToUnixTimeSeconds() / Seconds);

    public static DateTimeOffset TimeOf(int hour) => DateTimeOffset.FromUnixTimeSeconds(hour * 3600L);
}
